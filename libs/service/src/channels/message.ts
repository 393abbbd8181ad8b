import { createHash } from 'node:crypto';
import { countOf, groupBy, type WatchAnnouncement } from '@epistream/model';

/** All that one channel is told of one ingestion, in a form that suits every kind of channel. */
export interface Message {
  /** The same in every repeat. */
  readonly id: string;
  readonly dataset: string;
  readonly ingestion: number;
  readonly subject: string;
  readonly link: string;
  readonly lines: readonly { readonly text: string; readonly link: string; readonly about: WatchAnnouncement }[];
}

const COUNTED: Record<WatchAnnouncement['status'], (count: number) => string> = {
  rewritten: () => 'a file may have been loaded by mistake',
  raised: (count) => countOf(count, 'new item'),
  worse: (count) => `${countOf(count, 'item')} much worse`,
  withdrawn: (count) => `${countOf(count, 'item')} withdrawn`,
};

const PREFIXES: Record<WatchAnnouncement['status'], string> = {
  rewritten: '',
  raised: '',
  worse: 'Much worse: ',
  withdrawn: 'Withdrawn after a revision: ',
};

/** `dashboard` is the address at which readers open the dashboard, with no slash at its end. */
export function composeMessage(announcements: readonly WatchAnnouncement[], dashboard: string): Message {
  const { dataset, ingestion, generated } = announcements[0]!;
  const linkTo = (parameters: Record<string, string>): string =>
    `${dashboard}/?${new URLSearchParams({ dataset, ...parameters }).toString()}`;
  const counts = [...groupBy(announcements, ({ status }) => status)].map(([status, same]) =>
    COUNTED[status](same.length),
  );
  return {
    id: createHash('sha256')
      .update(announcements.map(({ id }) => id).join())
      .digest('hex')
      .slice(0, 32),
    dataset,
    ingestion,
    subject: `${dataset}${generated ? ' (generated, not real)' : ''}: ${counts.join(', ')}`,
    link: linkTo({ view: 'watchlist' }),
    lines: announcements.map((about) => ({
      about,
      text: PREFIXES[about.status] + about.text,
      link: linkTo(about.item ? { view: 'watchlist', item: about.item.id } : { view: 'data' }),
    })),
  };
}

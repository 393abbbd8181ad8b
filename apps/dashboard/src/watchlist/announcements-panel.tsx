import type { Announcement, WatchAnnouncement } from '@epistream/model';
import type { JSX } from 'preact';
import { useLoad } from '../app/use-load';
import { Panel } from '../data/panel';
import { listOf, showTime } from '../figures/format';
import { readAnnouncements } from './api';

const STATUSES = { raised: 'Raised', worse: 'Much worse', withdrawn: 'Withdrawn', rewritten: 'Suspect file' };

function whereSent(announcement: Announcement | WatchAnnouncement): string {
  if (!('channels' in announcement)) return 'to the webhook and the topic of alerts';
  return announcement.channels.length > 0 ? `to ${listOf(announcement.channels)}` : 'to no named channel';
}

export function AnnouncementsPanel({ revision }: { readonly revision: unknown }): JSX.Element {
  const { value: announcements = [] } = useLoad('', revision, readAnnouncements);
  return (
    <Panel title="Announcements">
      {announcements.length === 0 ? (
        <p class="note">
          Nothing has been announced yet. A dataset’s first file is history, so news starts with its second.
        </p>
      ) : (
        <div class="scroller" tabIndex={0} role="group" aria-label="The latest announcements">
          <ul class="entries">
            {announcements.map((announcement) => (
              <li key={announcement.id}>
                <div>
                  <b>{STATUSES[announcement.status]}.</b> {announcement.text}
                  <p class="note">
                    {showTime(announcement.announcedAt)} · {announcement.dataset}, ingestion {announcement.ingestion} ·{' '}
                    {whereSent(announcement)}
                  </p>
                </div>
              </li>
            ))}
          </ul>
        </div>
      )}
    </Panel>
  );
}

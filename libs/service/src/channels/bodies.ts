// What each kind of webhook is sent. Names of places and diseases come from users' files, so they go only where the
// service shows text as it is, and can neither mention anyone nor make a link.
import { formatCount } from '@epistream/model';
import type { Message } from './message';

/**
 * Slack takes 50 blocks, and Teams 28 kB in all. With these limits a message stays within both, and is still short
 * enough to read in a chat.
 */
const MAX_CHAT_LINES = 12;
const MAX_CHAT_LINE_LENGTH = 400;

function forChat({ lines }: Message): { lines: Message['lines']; allLabel: string } {
  const cut = (text: string): string =>
    text.length > MAX_CHAT_LINE_LENGTH ? `${text.slice(0, MAX_CHAT_LINE_LENGTH).replace(/\p{Cs}$/u, '')}…` : text;
  const more = lines.length - MAX_CHAT_LINES;
  return {
    lines: lines.slice(0, MAX_CHAT_LINES).map((line) => ({ ...line, text: cut(line.text) })),
    allLabel: more > 0 ? `See ${formatCount(more)} more on the watchlist` : 'Open the watchlist',
  };
}

function webhook({ id, dataset, ingestion, subject, link, lines }: Message): object {
  const items = lines.map(({ about, link }) => ({ ...about, link }));
  return { event: 'watch', id, dataset, ingestion, text: subject, link, announcements: items };
}

function slackEscaped(text: string): string {
  return text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
}

function slack(message: Message): object {
  const { lines, allLabel } = forChat(message);
  const section = (text: string): object => ({
    type: 'section',
    text: { type: 'plain_text', text: slackEscaped(text), emoji: false },
  });
  const link = (url: string, label: string): object => ({
    type: 'context',
    elements: [{ type: 'mrkdwn', text: `<${slackEscaped(url)}|${label}>`, verbatim: true }],
  });
  return {
    text: slackEscaped(message.subject),
    unfurl_links: false,
    blocks: [
      section(message.subject),
      ...lines.flatMap((line) => [section(line.text), link(line.link, 'Open')]),
      link(message.link, allLabel),
    ],
  };
}

/** An Adaptive Card. A `TextBlock` would be read as Markdown, and a `TextRun` is not. */
function teams(message: Message): object {
  const { lines, allLabel } = forChat(message);
  const paragraph = (...inlines: object[]): object => ({
    type: 'RichTextBlock',
    inlines: inlines.map((inline) => ({ type: 'TextRun', ...inline })),
  });
  const content = {
    type: 'AdaptiveCard',
    version: '1.4',
    body: [
      paragraph({ text: message.subject, weight: 'Bolder' }),
      ...lines.map(({ text, link }) =>
        paragraph({ text: `${text} ` }, { text: 'Open', selectAction: { type: 'Action.OpenUrl', url: link } }),
      ),
    ],
    actions: [{ type: 'Action.OpenUrl', title: allLabel, url: message.link }],
  };
  return {
    type: 'message',
    attachments: [{ contentType: 'application/vnd.microsoft.card.adaptive', contentUrl: null, content }],
  };
}

export const BODIES = { webhook, slack, teams };

import { messageOf, UnavailableError } from '@epistream/model';
import type { Message } from './message';

const TIMEOUT_MS = 15_000;

export interface MailServer {
  /** `smtp://` or `smtps://`, with any user name and password. */
  readonly url: string;
  readonly from: string;
}

/** The mail is plain text, so nothing in it is markup. Throws an `UnavailableError` unless the server takes it. */
export async function sendMail(server: MailServer, to: readonly string[], message: Message): Promise<void> {
  const { createTransport } = await import('nodemailer');
  const timeouts = { connectionTimeout: TIMEOUT_MS, greetingTimeout: TIMEOUT_MS, socketTimeout: TIMEOUT_MS };
  const url = new URL(server.url);
  for (const [name, ms] of Object.entries(timeouts))
    if (!url.searchParams.has(name)) url.searchParams.set(name, String(ms));
  const transport = createTransport(url.href);
  const paragraphs = message.lines.map(({ text, link }) => `${text}\n${link}`);
  try {
    await transport.sendMail({
      from: server.from,
      to: [...to],
      subject: message.subject,
      text: [...paragraphs, `The whole watchlist:\n${message.link}`].join('\n\n'),
      // A crash can send a mail twice, and mail programs show one id once.
      messageId: `<${message.id}@epistream>`,
      headers: { 'Auto-Submitted': 'auto-generated' },
    });
  } catch (error) {
    throw new UnavailableError(`the mail server did not take the message: ${messageOf(error)}`);
  } finally {
    transport.close();
  }
}

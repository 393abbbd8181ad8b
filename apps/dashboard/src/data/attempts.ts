// What has been sent from this tab. It is sent in the order given, and goes on while another view is open.
import type { Ingestion, RawOptions } from '@epistream/model';
import { readDatasets, type Token } from '../app/api';
import { type Draft, drafts, draftWith, refreshReview, removeDraft } from './drafts';
import { Kept } from './kept';
import { type Submission, submit, type WithUnmatched } from './requests';
import { type Review, submissionOf } from './review';
import { type Message, messageFrom } from './wording';

export interface Attempt {
  readonly id: number;
  /** A file, or the name of a built-in source. */
  readonly source: Draft | string;
  readonly sentBytes: number;
  /** As it was accepted, or as it ended. */
  readonly ingestion?: Ingestion & WithUnmatched;
  readonly refusal?: Message;
}

/** The latest first. */
export const attempts = new Kept<readonly Attempt[]>([]);
/** Whether `loadInOrder` is at work. */
export const isLoadingAll = new Kept(false);
let nextId = 0;
let uploads: Promise<unknown> = Promise.resolve();

export function changeAttempt(id: number, change: Partial<Attempt>): void {
  attempts.update((all) => all.map((attempt) => (attempt.id === id ? { ...attempt, ...change } : attempt)));
}

export function forgetAttempt(id: number): void {
  attempts.update((all) => all.filter((attempt) => attempt.id !== id));
}

/** Resolves to whether the server took it. */
function send(source: Attempt['source'], submission: Submission): Promise<boolean> {
  const id = nextId++;
  attempts.update((all) => [{ id, source, sentBytes: 0 }, ...all]);
  const sent = uploads.then(async () => {
    try {
      changeAttempt(id, { ingestion: await submit(submission, (sentBytes) => changeAttempt(id, { sentBytes })) });
      return true;
    } catch (error) {
      changeAttempt(id, { refusal: messageFrom(error) });
      return false;
    }
  });
  uploads = sent;
  return sent;
}

export function loadSource(source: string, pace: string | undefined, token: Token): void {
  void send(source, { options: { source, pace }, token });
}

/** A file that looked right is sent under the guard, in case its dataset has changed since the review. */
export function loadDraft(draft: Draft, review: Review, token: Token, more?: RawOptions): Promise<boolean> {
  const submission = submissionOf(draft, review, token);
  const ofFigures = review.kind === 'figures' && { guard: !review.dryRun?.suspect || undefined, ...more };
  removeDraft(draft.id);
  return send(draft, { ...submission, options: { ...submission.options, ...ofFigures } });
}

/** Each file is reviewed again once the one before it is in. It stops at the first that is refused or looks wrong. */
export async function loadInOrder(token: Token): Promise<void> {
  isLoadingAll.update(() => true);
  try {
    for (const { id } of drafts.value) {
      const datasets = await readDatasets().catch(() => undefined);
      if (!datasets) return;
      await refreshReview(id, { datasets, token });
      const draft = draftWith(id);
      if (!draft) continue;
      if (draft.failure || !draft.review?.dryRun || draft.review.dryRun.suspect) return;
      if (!(await loadDraft(draft, draft.review, token, { wait: true }))) return;
    }
  } finally {
    isLoadingAll.update(() => false);
  }
}

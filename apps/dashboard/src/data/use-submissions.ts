import { type Ingestion, messageOf } from '@epistream/model';
import { useRef, useState } from 'preact/hooks';
import { type Submission, submit } from '../app/api';
import type { Corrections } from './corrections';

/** A file with the reader's corrections, or the name of a built-in source. */
export type Source = { readonly file: File; readonly corrections: Corrections } | string;

export interface Attempt {
  readonly id: number;
  readonly source: Source;
  readonly sentBytes: number;
  readonly accepted?: Ingestion;
  readonly refusal?: string;
}

type Send = (sources: readonly Source[], settings: Omit<Submission, 'file'>) => void;
type Forget = (attempt: Attempt) => void;

/** Sends sources one after another, so that they apply in the order given. */
export function useSubmissions(onAccepted: (ingestion: Ingestion) => void): [readonly Attempt[], Send, Forget] {
  const [attempts, setAttempts] = useState<readonly Attempt[]>([]);
  const queue = useRef({ nextId: 0, last: Promise.resolve() }).current;

  const send: Send = (sources, settings) => {
    for (const source of sources) {
      const id = queue.nextId++;
      const update = (change: Partial<Attempt>): void =>
        setAttempts((all) => all.map((attempt) => (attempt.id === id ? { ...attempt, ...change } : attempt)));
      setAttempts((all) => [{ id, source, sentBytes: 0 }, ...all]);
      const submission: Submission =
        typeof source === 'string'
          ? { ...settings, options: { ...settings.options, source } }
          : {
              ...settings,
              options: { name: source.file.name, ...source.corrections.flags, ...settings.options },
              file: source.file,
            };
      queue.last = queue.last.then(async () => {
        try {
          const accepted = await submit(submission, (sentBytes) => update({ sentBytes }));
          update({ accepted });
          onAccepted(accepted);
        } catch (error) {
          update({ refusal: messageOf(error) });
        }
      });
    }
  };
  return [attempts, send, ({ id }) => setAttempts((all) => all.filter((attempt) => attempt.id !== id))];
}

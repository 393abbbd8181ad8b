import { type Ingestion, messageOf } from '@epistream/model';
import { useRef, useState } from 'preact/hooks';
import { type Submission, submit } from '../app/api';

/** A file, or the name of a built-in source. */
export type Source = File | string;

export interface Attempt {
  readonly id: number;
  readonly source: Source;
  readonly sentBytes: number;
  readonly accepted?: Ingestion;
  readonly refusal?: string;
}

type Send = (sources: readonly Source[], settings: Omit<Submission, 'file'>, replacing?: Attempt) => void;

/** Sends sources one after another, so that they apply in the order given. */
export function useSubmissions(onAccepted: (ingestion: Ingestion) => void): [readonly Attempt[], Send] {
  const [attempts, setAttempts] = useState<readonly Attempt[]>([]);
  const queue = useRef({ nextId: 0, last: Promise.resolve() }).current;

  const send: Send = (sources, settings, replacing) => {
    for (const source of sources) {
      const id = queue.nextId++;
      const update = (change: Partial<Attempt>): void =>
        setAttempts((all) => all.map((attempt) => (attempt.id === id ? { ...attempt, ...change } : attempt)));
      setAttempts((all) => [{ id, source, sentBytes: 0 }, ...all.filter((attempt) => attempt.id !== replacing?.id)]);
      const submission: Submission =
        typeof source === 'string'
          ? { ...settings, options: { ...settings.options, source } }
          : { ...settings, options: { name: source.name, ...settings.options }, file: source };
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
  return [attempts, send];
}

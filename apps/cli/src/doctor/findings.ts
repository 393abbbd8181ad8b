import { messageOf } from '@epistream/model';

/** A fault stops work or makes answers fail. A warning is of something that may come to that. */
export interface Finding {
  readonly subject: string;
  readonly level: 'ok' | 'warning' | 'fault';
  /** For a warning or a fault it ends with what to do. */
  readonly text: string;
}

/** What an examination has found so far, in order. */
export class Findings {
  readonly all: Finding[] = [];

  constructor(private readonly onFinding: (finding: Finding) => void = () => undefined) {}

  /** Several checks can meet one cause, which is given once. */
  add(subject: string, level: Finding['level'], text: string): void {
    if (level !== 'ok' && this.all.some((other) => other.text === text)) return;
    const finding = { subject, level, text };
    this.all.push(finding);
    this.onFinding(finding);
  }

  /** What the work throws is a fault, and what it gives is noted as sound. True unless it threw. */
  async check(subject: string, work: () => Promise<string | void>): Promise<boolean> {
    try {
      const text = await work();
      if (text) this.add(subject, 'ok', text);
      return true;
    } catch (error) {
      this.add(subject, 'fault', messageOf(error));
      return false;
    }
  }
}

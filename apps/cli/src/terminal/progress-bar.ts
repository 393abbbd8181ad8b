import type { LoadProgress } from '@epistream/analysis';
import { printable, printWarning } from './output';

/** Quick work shows no bar at all. */
const FIRST_DRAW_MS = 300;
const REDRAW_MS = 100;
const BAR_CELLS = 24;
const CLEAR_LINE = '\r\x1b[K';

/** One line on standard error, drawn only on a terminal. */
export class ProgressBar {
  private nextDrawAt = Date.now() + FIRST_DRAW_MS;
  private drawn = false;

  readonly show = ({ source, phase, done, total }: LoadProgress): void => {
    if (Date.now() < this.nextDrawAt || !process.stderr.isTTY) return;
    this.nextDrawAt = Date.now() + REDRAW_MS;
    const share = Math.min(1, done / total);
    const bar = '█'.repeat(Math.round(share * BAR_CELLS) || 0).padEnd(BAR_CELLS, '░');
    const amount =
      total > 0
        ? `${bar} ${Math.floor(share * 100)}%`.padEnd(BAR_CELLS + 5)
        : done > 0
          ? `${(done / 1e6).toFixed(1)} MB`
          : '…';
    const line = printable(`${phase.padEnd(11)} ${amount} ${source}`);
    process.stderr.write(CLEAR_LINE + line.slice(0, (process.stderr.columns || 80) - 1));
    this.drawn = true;
  };

  readonly warn = (warning: string): void => {
    this.clear();
    printWarning(warning);
  };

  readonly clear = (): void => {
    if (this.drawn) process.stderr.write(CLEAR_LINE);
    this.drawn = false;
  };
}

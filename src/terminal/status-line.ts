import type { Message, Progress } from '../context.js';
import { byteSize, grouped, printableLines } from '../text/format.js';

/** Work that ends sooner shows no bar at all. */
const FIRST_DRAW_MS = 250;
const REDRAW_MS = 80;
const BAR_CELLS = 24;
const ERASE_LINE = '\r\x1b[K';

export function progressText({ phase, done, total, unit }: Progress): string {
  const amount = (value: number): string => (unit === 'bytes' ? byteSize(value) : grouped(value));
  const noun = unit === 'bytes' ? '' : ` ${unit}`;
  if (!total) return `${phase} ${amount(done)}${noun}`;
  const share = Math.min(1, done / total);
  const bar = '█'.repeat(Math.round(share * BAR_CELLS)).padEnd(BAR_CELLS, '░');
  return `${phase} ${bar} ${String(Math.floor(100 * share)).padStart(3)}%  ${amount(done)} of ${amount(total)}${noun}`;
}

/** Standard error during a run: notices and warnings as lines, and on a terminal a progress bar below them. */
export class StatusLine {
  private nextDraw = performance.now() + FIRST_DRAW_MS;
  private drawn = false;

  constructor(private readonly stream: Pick<NodeJS.WriteStream, 'isTTY' | 'columns' | 'write'>) {}

  readonly progress = (event: Progress): void => {
    if (!this.stream.isTTY || performance.now() < this.nextDraw || process.env.TERM === 'dumb') return;
    this.nextDraw = performance.now() + REDRAW_MS;
    this.drawn = true;
    // A line that wrapped could not be erased.
    this.stream.write(ERASE_LINE + progressText(event).slice(0, (this.stream.columns || 80) - 1));
  };

  readonly message = ({ level, text }: Message): void => {
    this.erase();
    this.stream.write(`${level === 'warning' ? 'Warning' : 'Note'}: ${printableLines(text)}\n`);
  };

  close(): void {
    this.erase();
    this.nextDraw = Number.POSITIVE_INFINITY;
  }

  private erase(): void {
    if (this.drawn) this.stream.write(ERASE_LINE);
    this.drawn = false;
  }
}

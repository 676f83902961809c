// Keeps the tally of a pass, and acts on --strict and --rejects.

import type { RunContext } from '../../context.js';
import { DataError } from '../../errors.js';
import type { InputOptions } from '../../options.js';
import { countOf, quote } from '../../text/wording.js';
import type { OpenInput } from '../open-input.js';
import type { InputTable } from '../open-table.js';
import type { Plan } from '../plan/plan.js';
import { CategoryValues } from './category-values.js';
import type { Fault } from './faults.js';
import { PositionSample } from './heaps.js';
import { LastRow } from './last-row.js';
import { misreadCheck } from './misreads.js';
import type { RejectsFile } from './rejects-file.js';
import type { CheckedBatch } from './scan.js';
import { UnreadableTally } from './summarized.js';
import { countFault, emptyTally, failureOf, type Tally, warnAbout } from './tally.js';

export function strictError(place: string, { reason, value }: Fault): DataError {
  const shown = value === undefined ? '' : ` (${quote(value)})`;
  return new DataError(`${place}: ${reason}${shown}. Mend the row, or leave out --strict to skip it.`);
}

export class RowCounter {
  tally: Tally = emptyTally();
  private storedRows = new Map<InputTable, number>();
  private positions = new PositionSample();
  private lastRow = new LastRow();
  private categories = new CategoryValues();
  private unsummarized = new UnreadableTally();
  private rejects?: RejectsFile;
  /** Rejected rows met in this pass, and the most that any pass has listed. */
  private met = 0;
  private listed = 0;
  private unsampled = 0;

  constructor(
    private readonly input: OpenInput,
    private readonly options: Pick<InputOptions, 'strict' | 'rejects'>,
    private readonly context: RunContext,
  ) {}

  /** Call before each pass. One that starts again meets the same rejects, and does not list them twice. */
  async start(): Promise<void> {
    this.tally = emptyTally();
    this.storedRows = new Map();
    this.positions = new PositionSample();
    this.lastRow = new LastRow();
    this.categories = new CategoryValues();
    this.unsummarized = new UnreadableTally();
    this.met = 0;
    this.input.progress.restart();
    const { rejects: path } = this.options;
    if (path !== undefined)
      this.rejects ??= await (await import('./rejects-file.js')).openRejects(path, this.input.files, this.context);
  }

  async add(checked: CheckedBatch): Promise<void> {
    const { table, batch, usedCount, rejected, zeros } = checked;
    const { rows } = this.tally;
    rows.read += batch.length;
    rows.used += usedCount;
    rows.rejected += rejected.length;
    rows.filtered += batch.length - usedCount - rejected.length;
    this.tally.zeros += zeros;
    this.tally.centroids += checked.centroids;
    if (table.converted) this.storedRows.set(table, (this.storedRows.get(table) ?? 0) + batch.length);
    else {
      if (!checked.plan.features) this.positions.offer(checked, batch.mapped);
      this.lastRow.offer(checked.plan, checked);
    }
    if (checked.categories) this.categories.add(checked.categories, checked.plan, table.name);
    this.unsummarized.add(checked.unsummarized);
    if (rejected.length > 0) await this.addRejected(checked);
  }

  private async addRejected(checked: CheckedBatch): Promise<void> {
    const { table, plan, batch, rejects } = checked;
    const unit = batch.sourceRows ? 'source row' : table.reader.locationUnit;
    const file = this.input.tables.length > 1 ? `${table.name} ` : '';
    const checkMisread = misreadCheck(table, plan);
    for (const { fault, rows, location, text } of rejects) {
      const place = (): string => `${unit} ${location}`;
      checkMisread(fault, place, () => text);
      if (this.options.strict) throw strictError(`${table.name}, ${place()}`, fault);
      countFault(this.tally, fault, () => file + place(), rows);
      if (!this.rejects || ++this.met <= this.listed) continue;
      this.listed++;
      if (this.rejects.add(table.name, location, fault, text)) await this.rejects.flush();
    }
  }

  /** Ends the pass, and says why the run cannot go on, if it cannot. The rejects are written either way. */
  async finish(plan: Plan): Promise<DataError | undefined> {
    await this.rejects?.commit();
    this.rejects = undefined;
    const { rows } = this.tally;
    for (const [{ converted }, stored] of this.storedRows) {
      // A file that another tool has cut down no longer stands for its input.
      if (converted?.rows?.used !== stored) continue;
      rows.read += converted.rows.read - stored;
      rows.filtered += converted.rows.filtered;
      rows.rejected += converted.rows.rejected;
    }
    this.categories.finish(plan, this.context);
    const failure = failureOf(this.tally, plan, this.input.name);
    rows.used -= this.unsampled;
    rows.filtered += this.unsampled;
    return failure;
  }

  /** Call before `finish`. Usable rows that a sample leaves out are filtered. */
  keepSample(size: number, zeros: number): void {
    const { used } = this.tally.rows;
    if (size > used && used > 0) {
      this.context.notice(`--sample ${size} is more than the ${countOf(used, 'usable row')}, so all are used.`);
    }
    this.unsampled = Math.max(0, used - size);
    this.tally.zeros = zeros;
  }

  warn(plan: Plan): void {
    warnAbout(this.tally, plan, this.input.name, this.options.rejects, this.context);
    for (const warning of [
      ...this.positions.warnings(plan),
      ...this.lastRow.warnings(plan),
      ...this.unsummarized.warnings(),
    ])
      this.context.warn(warning);
  }

  async abort(): Promise<void> {
    await this.rejects?.abort();
  }
}

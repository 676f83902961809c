// From the options and what a table shows of itself to its plan.
import { DataError } from '../../errors.js';
import type { InputOptions } from '../../options.js';
import { labelOf } from '../../read/crs/system.js';
import type { Guess } from '../../read/reader.js';
import { argument, printable } from '../../text/wording.js';
import type { Needs } from '../dataset.js';
import { bindCondition, bindQuantity } from '../expression/bind.js';
import { FieldLookup } from '../field-lookup.js';
import type { InputTable } from '../open-table.js';
import { parseBox } from './box.js';
import { choosePoints, type Points } from './choose-points.js';
import { idleFlagWarnings } from './idle-flags.js';
import { asNamed } from './number-columns.js';
import type { GroupPlan, Plan, Value } from './plan.js';
import type { RecordLayout } from './record-layout.js';
import { Requests } from './requests.js';
import { planSummaries } from './summaries.js';
import { summaryRowsWarning } from './summary-rows.js';

export interface PlannedTable {
  table: InputTable;
  plan: Plan;
}

function planWeight({ converted }: InputTable, requests: Requests, source: string | undefined): Value | undefined {
  const stored = converted?.weight;
  if (stored && (source ?? stored.expression) === stored.expression) {
    return { ...requests.value(requests.lookup.require(stored.field, 'its metadata')), name: stored.expression };
  }
  return source === undefined ? undefined : { name: source, tree: bindQuantity(source, '--weight', requests) };
}

function planGroup(requests: Requests, by: string): GroupPlan {
  const { lookup } = requests;
  const call = lookup.find(by) === undefined ? /^\s*(year|month|day)\s*\(\s*(["'`]?)(.*?)\2\s*\)\s*$/i.exec(by) : null;
  const field = lookup.require(call?.[3] ?? by, '--by', ' Give a column, or year(C), month(C) or day(C).');
  const { name } = lookup.table.fields[field];
  if (!call) return { name, request: requests.whole(field) };
  return { name, request: requests.request(field, 'time'), period: call[1].toLowerCase() as GroupPlan['period'] };
}

function guessesOf({ preset, converted }: InputTable, points: Points): Guess[] {
  const { chosen, columns, scale, features, recipe } = points;
  const flagOf = (flag: string, names: string[]) =>
    converted ? undefined : `${flag} ${argument(names.join(',') || 'none')}`;
  const guesses: Guess[] = [];
  if (preset) guesses.push({ what: 'preset', value: preset.summary.split(':')[0], flag: `--preset ${preset.name}` });
  if (chosen) {
    const { y, x, lat = y, lon = x, point, zip } = chosen.recipe;
    const value =
      zip !== undefined ? `ZIP codes in ${zip}` : point !== undefined ? `points in ${point}` : `${lat}, ${lon}`;
    guesses.push({ what: 'position', value, flag: converted ? undefined : chosen.flags });
    const system = 'values' in chosen.plan ? chosen.plan.system : undefined;
    const flag = system?.code && `--crs ${system.code}`;
    if (system) guesses.push({ what: 'coordinate system', value: printable(labelOf(system)), flag });
  }
  if (features) {
    const flag = preset?.features ? undefined : flagOf('--columns', asNamed(columns));
    guesses.push(
      { what: 'features', value: asNamed(columns).join(', ') || 'none', flag },
      { what: 'scale', value: scale, flag: `--scale ${scale}` },
    );
  } else if (columns.length > 2) {
    const names = asNamed(columns.slice(2));
    guesses.push({ what: 'with', value: names.join(', '), flag: flagOf('--with', names) });
  }
  const categories = recipe.categories?.map(({ column }) => column);
  if (categories)
    guesses.push({ what: 'categories', value: categories.join(', '), flag: flagOf('--categories', categories) });
  if (recipe.geoWeight !== undefined) guesses.push({ what: 'geo weight', value: String(recipe.geoWeight) });
  if (recipe.distance) guesses.push({ what: 'distance', value: recipe.distance });
  return guesses;
}

function noticesOf(
  { preset, converted, fields }: InputTable,
  options: InputOptions,
  { chosen, columns, recipe }: Points,
  followsModel: boolean,
): string[] {
  const notices = chosen?.notice ? [chosen.notice] : [];
  const isOverruled = preset?.features && columns.join() !== Object.keys(preset.features).join();
  if (preset && options.preset === undefined && !isOverruled) {
    notices.unshift(`Recognised the ${preset.name} preset, for ${preset.summary}. Give --preset none to turn it off.`);
  }
  if (converted?.weight && options.weight === undefined) {
    notices.push(`Rows are weighted by ${printable(converted.weight.expression)}, as the converted file remembers.`);
  }
  const remembered = [
    options.with === undefined &&
      recipe.kind === 'position' &&
      columns.length > 2 &&
      `--with ${argument(asNamed(columns.slice(2)).join())}`,
    options.categories === undefined &&
      recipe.categories &&
      `--categories ${argument(recipe.categories.map(({ column }) => column).join())}`,
    options.distance === undefined && recipe.distance && `--distance ${recipe.distance}`,
  ].filter(Boolean);
  if (converted && !followsModel && remembered.length > 0)
    notices.push(`The converted file remembers ${remembered.join(' ')}.`);
  if (/^\d+$/.test(options.weight ?? '') && !fields.some(({ name }) => name === options.weight)) {
    notices.push(
      `--weight ${options.weight} means column ${options.weight}. For a constant, write ${options.weight}.0.`,
    );
  }
  return notices;
}

/** `lead` is the first of several inputs, whose points this one's must match. */
export function makePlan(
  table: InputTable,
  options: InputOptions,
  needs: Omit<Needs, 'records'>,
  records?: RecordLayout,
  lead?: PlannedTable,
): Plan {
  const requests = new Requests(table, new FieldLookup(table, lead?.table), options);
  const kept = records?.requestsOf(table, requests);
  const model = lead ? { input: lead.plan.recipe, columns: lead.plan.columns } : needs.model;
  const points = choosePoints(table, requests, options, model, lead?.table.name ?? 'the model');
  const { chosen, ...clustered } = points;
  const { preset } = table;
  // A row of totals has no position, or one that is out of range.
  const summary = !lead && (points.features || options.weight) && summaryRowsWarning(table, options.where);
  return {
    ...clustered,
    position: chosen?.plan,
    remedies: chosen?.remedies,
    drop: preset?.drop === undefined ? undefined : bindCondition(preset.drop, `--preset ${preset.name}`, requests),
    where: options.where === undefined ? undefined : bindCondition(options.where, '--where', requests),
    bbox: options.bbox === undefined ? undefined : parseBox(options.bbox),
    dropZero: chosen !== undefined && (options.dropZero ?? preset?.dropZero ?? false),
    weight: planWeight(table, requests, options.weight),
    load:
      needs.load === undefined ? undefined : { name: needs.load, tree: bindQuantity(needs.load, '--load', requests) },
    group: needs.by === undefined ? undefined : planGroup(requests, String(needs.by)),
    summary: planSummaries(table, requests, options.summarize, lead?.plan.summary),
    records: kept,
    requests: requests.list,
    names: requests.list.map(({ field }) => table.fields[field].name),
    guesses: [...guessesOf(table, points), ...requests.styles.guesses],
    notices: [...noticesOf(table, options, points, model !== undefined), ...requests.styles.notices],
    warnings: [...(chosen?.warnings ?? []), ...(summary ? [summary] : [])],
  };
}

/** Plans for all the tables of one input. Their columns are matched by name. */
export function makePlans(
  tables: readonly InputTable[],
  options: InputOptions,
  needs: Omit<Needs, 'records'>,
  records?: RecordLayout,
): PlannedTable[] {
  const lead = { table: tables[0], plan: makePlan(tables[0], options, needs, records) };
  const rest = tables.slice(1).map((table) => ({ table, plan: makePlan(table, options, needs, records, lead) }));
  const odd = rest.find(({ plan }) => plan.weight?.name !== lead.plan.weight?.name);
  lead.plan.warnings.push(...idleFlagWarnings([lead, ...rest], options));
  if (!odd) return [lead, ...rest];
  throw new DataError(`${lead.table.name} and ${odd.table.name} remember different weights. Give --weight for both.`);
}

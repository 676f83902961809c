// The text columns that are clustered.
import { DataError, UsageError } from '../../errors.js';
import type { ColumnRef } from '../../options.js';
import type { Category } from '../../result.js';
import { codeOf } from '../../table/category-codes.js';
import { listOf } from '../../text/wording.js';
import { nameKey } from '../field-lookup.js';
import type { InputTable } from '../open-table.js';
import { namesIn } from './number-columns.js';
import type { CategoryPlan, Value } from './plan.js';
import type { Requests } from './requests.js';

export interface ChosenCategory {
  plan: CategoryPlan;
  codes: Value;
  /** For the recipe. Unless a model fixes its values, they are filled in once the rows are read. */
  category: Category;
}

/** Where the codes come from: a converted file's own column of them, or a field's cells. */
type Source = { name: string; stored: number } | { name: string; field: number };

function sourcesOf(
  { converted, fields }: InputTable,
  { lookup }: Requests,
  refs: readonly ColumnRef[] | string,
  wantedBy: string,
): Source[] {
  const remembered = converted?.recipe.categories ?? [];
  const stored = (name: string): Source[] => {
    const at = remembered.findIndex(({ column }) => nameKey(column) === nameKey(name));
    const isOther = at >= 0 && ![lookup.find(remembered[at].column), undefined].includes(lookup.find(name));
    return at < 0 || isOther ? [] : [{ name: remembered[at].column, stored: at }];
  };
  // --keep may have left the text out of a converted file, and only the codes in.
  const names = typeof refs === 'string' && lookup.find(refs) === undefined ? namesIn(refs) : [refs].flat().map(String);
  const found = names.flatMap(stored);
  if (found.length === names.length && new Set(found.map(({ name }) => name)).size === names.length) return found;
  return lookup.requireAll(refs, wantedBy).map((field) => {
    const name = fields[field].name || `column ${field + 1}`;
    return stored(name)[0] ?? { name, field };
  });
}

function chosen({ converted }: InputTable, requests: Requests, source: Source, model?: Category): ChosenCategory {
  const { name } = source;
  const category = { column: model?.column ?? name, values: model?.values ?? [] };
  const known = category.values.length > 0 ? category.values.map(codeOf) : undefined;
  if ('field' in source) {
    const request = requests.cells(source.field);
    return { plan: { name, request, known }, codes: { name, tree: { kind: 'code', request } }, category };
  }
  const field = converted?.pointFields[converted.columns.length + source.stored] as string;
  const values = converted?.recipe.categories?.[source.stored].values ?? [];
  return {
    plan: { name, known, stored: new Map(values.map((value) => [codeOf(value), value])) },
    codes: { ...requests.value(requests.lookup.require(field, 'its metadata')), name },
    category,
  };
}

/** A model's categories are matched by name where `refs` has the same names, and by order where it has others. */
export function chooseCategories(
  table: InputTable,
  requests: Requests,
  refs: readonly ColumnRef[] | string | undefined,
  wantedBy: string,
  model?: readonly Category[],
): ChosenCategory[] {
  const sources = refs === undefined ? [] : sourcesOf(table, requests, refs, wantedBy);
  if (refs !== undefined && sources.length === 0)
    throw new UsageError('--categories names no column. Give one or more.');
  if (!model) return sources.map((source) => chosen(table, requests, source));
  if (sources.length !== model.length) {
    const has = model.length === 0 ? 'no categories' : `the categories ${listOf(model.map(({ column }) => column))}`;
    throw new DataError(`The model has ${has}, but --categories names ${sources.length}. Leave it out.`);
  }
  const byName = model.flatMap(({ column }) => sources.find(({ name }) => nameKey(name) === nameKey(column)) ?? []);
  const ordered = new Set(byName).size === model.length ? byName : sources;
  return ordered.map((source, at) => chosen(table, requests, source, model[at]));
}

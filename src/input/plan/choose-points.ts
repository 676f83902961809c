// What is clustered. Flags come first, then a model to match, what a converted file remembers, the preset, and guesses.
import { DataError, UsageError } from '../../errors.js';
import type { InputOptions, ScaleMode } from '../../options.js';
import type { Recipe } from '../../result.js';
import { countOf, formatCount, listOf } from '../../text/wording.js';
import type { Needs } from '../dataset.js';
import { bindQuantity } from '../expression/bind.js';
import { nameKey } from '../field-lookup.js';
import type { InputTable } from '../open-table.js';
import { type ChosenPosition, choosePosition, givesPosition } from './choose-position.js';
import type { Plan, Value } from './plan.js';
import type { Requests } from './requests.js';

export const MAX_COLUMNS = 1024;

export type Points = Pick<Plan, 'columns' | 'recipe' | 'scale' | 'features'> & { chosen?: ChosenPosition };
type Model = NonNullable<Needs['model']>;

const sameNames = (a: readonly string[], b: readonly string[]): boolean =>
  a.length === b.length && a.every((name, index) => nameKey(name) === nameKey(b[index]));

function kindOf({ input, columns }: Model): Recipe['kind'] {
  return input?.kind ?? (sameNames(columns, ['lat', 'lon']) ? 'position' : 'columns');
}

function wantedKind(table: InputTable, options: InputOptions, model?: Model): Recipe['kind'] {
  const given = options.columns !== undefined ? 'columns' : givesPosition(options) ? 'position' : undefined;
  if (model && given && given !== kindOf(model)) {
    const [has, flags] =
      given === 'columns' ? ['positions', '--columns'] : [listOf(model.columns), 'the position flags'];
    throw new UsageError(`The model is of ${has}, and the rows must be too. Leave out ${flags}.`);
  }
  const remembered = table.converted?.recipe.kind ?? (table.preset?.features ? 'columns' : 'position');
  return given ?? (model ? kindOf(model) : remembered);
}

/** The features that the table brings by itself. */
function ownFeatures({ converted, preset }: InputTable, requests: Requests) {
  if (converted?.recipe.kind === 'columns') {
    const { columns, scale, pointFields } = converted;
    const stored = (name: string): Value => requests.value(requests.lookup.require(name, 'its metadata'));
    return { columns, scale, bind: () => pointFields.map(stored) };
  }
  if (!preset?.features) return undefined;
  const entries = Object.entries(preset.features);
  const bind = (): Value[] => entries.map(([name, source]) => ({ name, tree: bindQuantity(source, name, requests) }));
  return { columns: Object.keys(preset.features), scale: preset.scale ?? 'none', bind };
}

/** Where either side has no header, the columns are matched by their place. */
function modelFields(table: InputTable, { lookup }: Requests, { columns }: Model, wantedBy: string): number[] {
  const isNumbered = columns.every((name) => /^column_\d+$/.test(name));
  if (!table.named && !isNumbered && table.fields.length === columns.length) return columns.map((_, field) => field);
  const hint = ' If it has another name here, give --columns.';
  return columns.map(
    (name) => lookup.find(name) ?? lookup.require(isNumbered ? Number(name.slice(7)) : name, wantedBy, hint),
  );
}

function chooseFeatures(
  table: InputTable,
  requests: Requests,
  options: InputOptions,
  model: Model | undefined,
  wantedBy: string,
) {
  const own = ownFeatures(table, requests);
  const asked = options.columns === undefined ? model?.columns : [options.columns].flat().join(',').split(',');
  if (own && (!asked || sameNames(asked, own.columns))) return { ...own, features: own.bind() };
  const fields =
    options.columns === undefined
      ? modelFields(table, requests, model as Model, wantedBy)
      : requests.lookup.requireAll(options.columns, '--columns');
  if (fields.length === 0 || fields.length > MAX_COLUMNS) {
    throw new UsageError(
      `--columns takes 1 to ${formatCount(MAX_COLUMNS)} columns, but names ${formatCount(fields.length)}.`,
    );
  }
  if (model && fields.length !== model.columns.length) {
    throw new DataError(
      `The model has ${countOf(model.columns.length, 'column')} (${listOf(model.columns)}), but --columns names ${fields.length}.`,
    );
  }
  const features = fields.map((field) => requests.value(field));
  return { columns: features.map(({ name }) => name), scale: 'none' as ScaleMode, features };
}

/** `model` is a saved model or the first of several inputs, and `wantedBy` says which. */
export function choosePoints(
  table: InputTable,
  requests: Requests,
  options: InputOptions,
  model: Model | undefined,
  wantedBy: string,
): Points {
  const preset = table.preset?.name ?? table.converted?.recipe.preset;
  const withPreset = (recipe: Recipe): Recipe => (preset ? { ...recipe, preset } : recipe);
  if (wantedKind(table, options, model) === 'position') {
    if ((options.scale ?? 'none') !== 'none') {
      throw new UsageError('--scale is for --columns. Positions are not scaled: leave it out, or give --columns.');
    }
    const chosen = choosePosition(table, requests, options, model?.input);
    return { columns: ['lat', 'lon'], recipe: withPreset(chosen.recipe), scale: 'none', chosen };
  }
  const filtersByPosition = options.bbox !== undefined || options.dropZero === true;
  if (givesPosition(options) && !filtersByPosition) {
    throw new UsageError('Give either --columns or a position (--lat and --lon, --point, --zip), not both.');
  }
  const { columns, scale, features } = chooseFeatures(table, requests, options, model, wantedBy);
  const points: Points = { columns, recipe: withPreset({ kind: 'columns' }), scale: options.scale ?? scale, features };
  if (!filtersByPosition) return points;
  try {
    return { ...points, chosen: choosePosition(table, requests, options) };
  } catch (error) {
    if (!(error instanceof DataError)) throw error;
    throw new UsageError(`${options.bbox === undefined ? '--drop-zero' : '--bbox'} needs a position. ${error.message}`);
  }
}

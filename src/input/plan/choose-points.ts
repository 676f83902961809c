// What is clustered. Flags come first, then a model to match, what a converted file remembers, the preset, and guesses.
import { DataError, UsageError } from '../../errors.js';
import type { ColumnRef, InputOptions, ScaleMode } from '../../options.js';
import type { Recipe } from '../../result.js';
import { countOf, listOf } from '../../text/wording.js';
import type { Needs } from '../dataset.js';
import { bindQuantity } from '../expression/bind.js';
import type { InputTable } from '../open-table.js';
import { type ChosenCategory, chooseCategories } from './choose-categories.js';
import { type ChosenPosition, choosePosition, givesPosition } from './choose-position.js';
import { asNamed, NumberColumns, namesIn, sameNames } from './number-columns.js';
import type { Plan, Value } from './plan.js';
import type { Requests } from './requests.js';

export const DEFAULT_GEO_WEIGHT = 0.5;

export type Points = Pick<Plan, 'columns' | 'recipe' | 'scale' | 'features' | 'attributes' | 'categories'> & {
  chosen?: ChosenPosition;
};
type Model = NonNullable<Needs['model']>;
type Refs = readonly ColumnRef[] | string;

interface Choosing {
  table: InputTable;
  requests: Requests;
  options: InputOptions;
  /** A saved model or the first of several inputs. `wantedBy` says which. */
  model?: Model;
  wantedBy: string;
}

/** Numeric columns that a table brings by itself. */
interface OwnColumns {
  columns: string[];
  scale: ScaleMode;
  bind(): Value[];
}

function kindOf({ input, columns }: Model): Recipe['kind'] {
  return input?.kind ?? (sameNames(columns, ['lat', 'lon']) ? 'position' : 'columns');
}

/** `none` stands for no column, unless one has that name. */
const isNone = (refs: Refs | undefined, { requests }: Choosing): boolean =>
  refs !== undefined && sameNames(namesIn(refs), ['none']) && requests.lookup.find('none') === undefined;

function wantedKind(choosing: Choosing): Recipe['kind'] {
  const { table, options, model } = choosing;
  const mixes = options.with !== undefined ? '--with' : options.geoWeight !== undefined ? '--geo-weight' : undefined;
  if (mixes && options.columns !== undefined) {
    throw new UsageError(`${mixes} is for a position, and --columns is instead of one. Give --with or --columns.`);
  }
  const given = options.columns !== undefined ? 'columns' : mixes || givesPosition(options) ? 'position' : undefined;
  if (model && given && given !== kindOf(model)) {
    const [has, flags] =
      given === 'columns'
        ? ['positions', '--columns']
        : [listOf(model.columns) || 'categories', mixes ?? 'the position flags'];
    throw new UsageError(`The model is of ${has}, and the rows must be too. Leave out ${flags}.`);
  }
  const remembered = table.converted?.recipe.kind ?? (table.preset?.features ? 'columns' : 'position');
  return given ?? (model ? kindOf(model) : remembered);
}

/** What a converted file of this kind remembers after its position, or a preset's features. */
function ownColumns(
  { table: { converted, preset }, requests }: Choosing,
  kind: Recipe['kind'],
): OwnColumns | undefined {
  if (converted?.recipe.kind === kind) {
    const first = kind === 'position' ? 2 : 0;
    const columns = converted.columns.slice(first);
    const stored = (name: string, at: number): Value => ({
      ...requests.value(requests.lookup.require(converted.pointFields[first + at], 'its metadata')),
      name,
    });
    return { columns, scale: converted.scale, bind: () => columns.map(stored) };
  }
  if (kind === 'position' || !preset?.features) return undefined;
  const entries = Object.entries(preset.features);
  const bind = (): Value[] => entries.map(([name, source]) => ({ name, tree: bindQuantity(source, name, requests) }));
  return { columns: Object.keys(preset.features), scale: preset.scale ?? 'none', bind };
}

/** The values of --columns or of --with. `own` is set when they are the ones that the table brings. */
function chooseNumbers(choosing: Choosing, kind: Recipe['kind']): { values: Value[]; own?: OwnColumns } {
  const { table, requests, options, model, wantedBy } = choosing;
  const [flag, refs] = kind === 'position' ? ['--with', options.with] : ['--columns', options.columns];
  const wanted = model?.columns.slice(kind === 'position' ? 2 : 0);
  const asked = isNone(refs, choosing) ? [] : refs === undefined ? wanted : namesIn(refs);
  const found = ownColumns(choosing, kind);
  const isOwn = found && (!asked || sameNames(asked, found.columns) || sameNames(asked, asNamed(found.columns)));
  const numbers = new NumberColumns(table, requests, options.where !== undefined);
  let values: Value[] = [];
  if (isOwn) values = found.bind();
  else if (asked?.length)
    values = refs === undefined ? numbers.following(asked, wantedBy, flag) : numbers.named(refs, flag);
  else if (Array.isArray(refs) && refs.length === 0) numbers.named(refs, flag);
  if (wanted && values.length !== wanted.length) {
    const has = `${countOf(wanted.length, 'column')}${wanted.length > 0 ? ` (${listOf(wanted)})` : ''}`;
    const beside = kind === 'position' ? ' beside its position' : '';
    throw new DataError(`The model has ${has}${beside}, but ${flag} names ${values.length}.`);
  }
  return { values, own: isOwn ? found : undefined };
}

/** `earlier` is the recipe whose choices hold where no flag says otherwise. */
function categoriesOf(choosing: Choosing, earlier: Recipe | undefined): ChosenCategory[] {
  const { table, requests, options, model, wantedBy } = choosing;
  const { categories = earlier?.categories?.map(({ column }) => column) } = options;
  const refs = isNone(options.categories, choosing) ? undefined : categories;
  const asker = options.categories === undefined ? wantedBy : '--categories';
  return chooseCategories(table, requests, refs, asker, model && (model.input?.categories ?? []));
}

/** `points` with what stands beside its position or columns. */
function beside(points: Points, numbers: Value[], categories: ChosenCategory[]): Points {
  if (numbers.length + categories.length === 0) return points;
  const attributes = [...numbers, ...categories.map(({ codes }) => codes)];
  const columns = [...points.columns, ...numbers.map(({ name }) => name)];
  if (categories.length === 0) return { ...points, columns, attributes };
  const recipe = { ...points.recipe, categories: categories.map(({ category }) => category) };
  return { ...points, columns, attributes, recipe, categories: categories.map(({ plan }) => plan) };
}

function ownPosition({ table, requests, options, model }: Choosing): ChosenPosition {
  try {
    return choosePosition(table, requests, options, model?.input);
  } catch (error) {
    const mayWantNone =
      options.categories !== undefined && options.with === undefined && !model && !givesPosition(options);
    if (mayWantNone && error instanceof DataError) error.message += ' For the categories alone, add --columns none.';
    throw error;
  }
}

function positionPoints(choosing: Choosing): Points {
  const { table, options, model } = choosing;
  if (options.distance === 'cosine') {
    throw new UsageError('--distance cosine is for --columns. Give those, or leave it out to cluster positions.');
  }
  const chosen = ownPosition(choosing);
  const { geoWeight: _, categories: __, ...recipe } = chosen.recipe;
  const earlier = model
    ? model.input
    : table.converted?.recipe.kind === 'position'
      ? table.converted.recipe
      : undefined;
  const { values } = chooseNumbers(choosing, 'position');
  const bare: Points = { columns: ['lat', 'lon'], recipe, scale: 'none', chosen };
  const points = beside(bare, values, categoriesOf(choosing, earlier));
  if (values.length > 0 && (options.scale ?? 'standard') !== 'standard') {
    throw new UsageError(`--with standardises each column, so --scale ${options.scale} cannot apply. Leave it out.`);
  }
  if (values.length === 0 && (options.scale ?? 'none') !== 'none') {
    throw new UsageError('--scale is for --columns. Positions are not scaled: leave it out, or give --columns.');
  }
  if (points.attributes) {
    const geoWeight = options.geoWeight ?? earlier?.geoWeight ?? DEFAULT_GEO_WEIGHT;
    return { ...points, recipe: { ...points.recipe, geoWeight } };
  }
  if (options.geoWeight === undefined) return points;
  throw new UsageError('--geo-weight weighs the position against other columns. Name them in --with or --categories.');
}

function withCosine(points: Points, { scale = 'none' }: InputOptions): Points {
  if (points.categories) {
    throw new UsageError(
      '--distance cosine is for numbers only, and does not take --categories. Leave one of them out.',
    );
  }
  if (scale === 'none') return { ...points, scale, recipe: { ...points.recipe, distance: 'cosine' } };
  throw new UsageError(
    `--distance cosine gives every row one length, and does not take --scale ${scale}. Leave it out.`,
  );
}

function filterPosition({ table, requests, options }: Choosing): ChosenPosition {
  try {
    return choosePosition(table, requests, options);
  } catch (error) {
    if (!(error instanceof DataError)) throw error;
    throw new UsageError(`${options.bbox === undefined ? '--drop-zero' : '--bbox'} needs a position. ${error.message}`);
  }
}

function columnPoints(choosing: Choosing): Points {
  const { table, options, model } = choosing;
  const filtersByPosition = options.bbox !== undefined || options.dropZero === true;
  if (givesPosition(options) && !filtersByPosition) {
    throw new UsageError(
      'Give either --columns or a position (--lat and --lon, --point, --zip, --crs), not both. ' +
        'To cluster a position together with columns, name them in --with.',
    );
  }
  const { values: features, own } = chooseNumbers(choosing, 'columns');
  const earlier = model ? model.input : own && table.converted?.recipe;
  const scale = options.scale ?? own?.scale ?? 'none';
  const bare: Points = { columns: features.map(({ name }) => name), recipe: { kind: 'columns' }, scale, features };
  let points = beside(bare, [], categoriesOf(choosing, earlier));
  if (features.length === 0 && !points.categories) {
    throw new UsageError('--columns none leaves nothing to cluster. Name text columns in --categories.');
  }
  if (features.length === 0 && scale !== 'none') {
    throw new UsageError('--scale is for numbers, and --columns none leaves only categories. Leave it out.');
  }
  if ((options.distance ?? earlier?.distance) === 'cosine') points = withCosine(points, options);
  return filtersByPosition ? { ...points, chosen: filterPosition(choosing) } : points;
}

/** `model` is a saved model or the first of several inputs, and `wantedBy` says which. */
export function choosePoints(
  table: InputTable,
  requests: Requests,
  options: InputOptions,
  model: Model | undefined,
  wantedBy: string,
): Points {
  const choosing = { table, requests, options, model, wantedBy };
  const points = wantedKind(choosing) === 'position' ? positionPoints(choosing) : columnPoints(choosing);
  const preset = table.preset?.name ?? table.converted?.recipe.preset;
  return preset ? { ...points, recipe: { ...points.recipe, preset } } : points;
}

// The flags for reading that this input gives nothing to act on. Each gets a warning, so that none is ignored.
import { flagOf } from '../../options/declare.js';
import type { InputOptions } from '../../options.js';
import { guessesTypes, type InputTable } from '../open-table.js';
import type { Plan } from './plan.js';

type Applies = (table: InputTable, plan: Plan) => boolean;

function toFormats(...formats: InputTable['format'][]): Applies {
  return ({ format }) => formats.includes(format);
}

const readsTimes: Applies = ({ fields }, { requests }) =>
  requests.some(({ field, as }) => as === 'time' || fields[field].type === 'time');

const readsText: Applies = (table, { requests }) =>
  guessesTypes(table) || requests.some(({ field }) => !['number', 'time'].includes(table.fields[field].type));

const SCOPES: { [Option in keyof InputOptions]: [applies: Applies, otherwise: string] } = {
  delimiter: [toFormats('delimited'), 'the input is not delimited text'],
  quote: [toFormats('delimited'), 'the input is not delimited text'],
  sheet: [toFormats('xlsx'), 'the input is not a workbook'],
  header: [toFormats('delimited', 'xlsx', 'json'), "the input's format names its columns"],
  encoding: [toFormats('delimited', 'json', 'shapefile', 'kml', 'gpx'), "the input's format settles its encoding"],
  decimal: [readsText, 'no number is read from text'],
  dateOrder: [readsTimes, 'no column is used as a time, as in --by year(C)'],
  timeUnit: [
    (_, { requests }) => requests.some(({ style }) => style?.timeUnit),
    'no column of numbers is used as a time, as in --by year(C)',
  ],
  letterO: [
    (_, { requests }) => requests.some(({ as, style }) => style?.letterO || as === 'text'),
    'no longitude is written with letters',
  ],
  pointOrder: [
    (_, { recipe, requests }) => recipe.point !== undefined || requests.some(({ as }) => as.startsWith('point')),
    'no position is read from a single column',
  ],
};

export function idleFlagWarnings(planned: { table: InputTable; plan: Plan }[], options: InputOptions): string[] {
  return Object.entries(SCOPES).flatMap(([option, [applies, otherwise]]) => {
    const given = options[option as keyof InputOptions];
    if (given === undefined) return [];
    if (planned.some(({ table, plan }) => applies(table, plan))) return [];
    return `${flagOf(given === false ? 'noHeader' : option)} has no effect: ${otherwise}.`;
  });
}

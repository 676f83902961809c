// Coordinate columns that need more than their own cells: a hemisphere or minutes kept beside them, or a unit or
// direction that only the header gives. Read as they stand, they would be in range and wrong.

import { isMissing } from '../../read/values/missing.js';
import { parseNumber } from '../../read/values/number.js';
import { printable } from '../../text/wording.js';
import type { Arithmetic } from '../expression/parse.js';
import type { Condition, Quantity } from '../expression/tree.js';
import type { InputTable } from '../open-table.js';
import type { Value } from './plan.js';
import { wordsOf } from './position-names.js';
import type { Requests } from './requests.js';

type Axis = 'latitude' | 'longitude';

const HEMISPHERES = {
  latitude: { either: /^([ns]|north|south)$/i, negative: ['S', 's', 'South', 'south', 'SOUTH'], word: 'south' },
  longitude: { either: /^([ew]|east|west)$/i, negative: ['W', 'w', 'West', 'west', 'WEST'], word: 'west' },
};
/** As in `Longitude (W)`, `lon °W` or `degrees_west`. */
const DIRECTION = /(?:[([°]|deg(?:rees?)?)[\s_.]*(s|south|w|west)(?![a-z])/i;
const DEGREE_WORD = /^(d|deg|degs|degrees?|grad|grados)$/;
const PART_WORDS = [/^(m|min|mins|minutes?|minuten|minutos)$/, /^(s|sec|secs|seconds?|sekunden|segundos)$/];
/** A hemisphere may follow the degrees, the minutes or the seconds. */
const HEMISPHERE_REACH = 3;

const constant = (value: number): Quantity => ({ kind: 'constant', value });
const size = (part: Quantity): Quantity => ({ kind: 'call', name: 'abs', parts: [part] });
const apply = (a: Quantity, operator: Arithmetic, b: Quantity): Quantity => ({
  kind: 'arithmetic',
  operator,
  parts: [a, b],
});

function negativeWhere(value: Quantity, negative: Condition): Quantity {
  return apply(value, '-', apply(apply(value, '+', size(value)), '*', { kind: 'indicator', parts: [negative] }));
}

export function previewCells({ reader }: InputTable, field: number): string[] {
  return reader.preview.flatMap((row) => row[field] ?? []).filter((cell) => !isMissing(cell));
}

/** For a column of whole degrees: the columns of its minutes and perhaps its seconds. */
export function minuteFields(table: InputTable, field: number): number[] {
  const words = wordsOf(table.fields[field].name);
  const at = words.findIndex((word) => DEGREE_WORD.test(word));
  if (at < 0 || !previewCells(table, field).every((cell) => Number.isInteger(parseNumber(cell)))) return [];
  const [minutes, seconds] = PART_WORDS.map((part) =>
    table.fields.findIndex(({ name }) => {
      const other = wordsOf(name);
      return part.test(other[at] ?? '') && `${other.with(at, words[at])}` === `${words}`;
    }),
  );
  return minutes < 0 ? [] : seconds < 0 ? [minutes] : [minutes, seconds];
}

function hemisphereField(table: InputTable, field: number, axis: Axis): number | undefined {
  const reach = Math.min(HEMISPHERE_REACH, 1 + minuteFields(table, field).length);
  const isNamed = (name: string): boolean => wordsOf(name).some((word) => word.startsWith(axis.slice(0, 3)));
  const found = table.fields.findIndex(({ name }, other) => {
    const cells = (other > field && other <= field + reach) || isNamed(name) ? previewCells(table, other) : [];
    return cells.length > 0 && cells.every((cell) => HEMISPHERES[axis].either.test(cell.trim()));
  });
  return found < 0 ? undefined : found;
}

/** What the header says the values must be divided by. */
function unitOf(table: InputTable, field: number): { divisor: number; name: string } | undefined {
  const words = wordsOf(table.fields[field].name).join(' ');
  const isSmall = previewCells(table, field).every((cell) => !(Math.abs(parseNumber(cell)) > 2 * Math.PI));
  if (/\brad(ians?)?\b/.test(words) && isSmall) return { divisor: Math.PI / 180, name: 'radians' };
  const power = /\be ([5-7])$/.exec(words)?.[1];
  return power ? { divisor: 10 ** Number(power), name: `degrees times 1e${power}` } : undefined;
}

function inDegrees(table: InputTable, requests: Requests, field: number, axis: Axis, hemisphere?: number) {
  const nameOf = (index: number): string => printable(table.fields[index].name);
  const plain = requests.value(field, axis);
  const remarks: string[] = [];
  let { tree } = plain;
  const unit = unitOf(table, field);
  if (unit) {
    tree = apply(tree, '/', constant(unit.divisor));
    remarks.push(`as ${unit.name}`);
  }
  const parts = minuteFields(table, field);
  if (parts.length > 0) {
    const fractions = parts.map((part, place) =>
      apply(size(requests.value(part).tree), '/', constant(60 ** (place + 1))),
    );
    const belowZero: Condition = { kind: 'compare', operator: '<', parts: [tree, constant(0)] };
    const minusZero: Condition = {
      kind: 'in-text',
      request: requests.request(field, 'text'),
      list: ['-0', '-00', '-000', '-0.0'],
    };
    tree = negativeWhere(
      fractions.reduce((sum, part) => apply(sum, '+', part), size(tree)),
      { kind: 'or', parts: [belowZero, minusZero] },
    );
    remarks.push(`with ${parts.map(nameOf).join(' and ')}`);
  }
  const { negative, word } = HEMISPHERES[axis];
  if (hemisphere !== undefined) {
    tree = negativeWhere(tree, { kind: 'in-text', request: requests.request(hemisphere, 'text'), list: negative });
    remarks.push(`in the hemisphere that ${nameOf(hemisphere)} gives`);
  } else if (DIRECTION.exec(plain.name)?.[1][0].toLowerCase() === word[0]) {
    tree = apply(constant(0), '-', size(tree));
    remarks.push(`as degrees ${word}`);
  }
  const value: Value = { ...plain, tree };
  return { value, remark: remarks.length > 0 ? `${nameOf(field)} is read ${remarks.join(', ')}.` : undefined };
}

/** Latitude and longitude in degrees, with a notice when that took more than reading the two columns. */
export function degreesOf(
  table: InputTable,
  requests: Requests,
  lat: number,
  lon: number,
): { values: [Value, Value]; notice?: string } {
  const hemispheres = [hemisphereField(table, lat, 'latitude'), hemisphereField(table, lon, 'longitude')];
  // One column of N, S, E or W alone may be a wind or a side of the street.
  const [northSouth, eastWest] = hemispheres.includes(undefined) ? [] : hemispheres;
  const both = [
    inDegrees(table, requests, lat, 'latitude', northSouth),
    inDegrees(table, requests, lon, 'longitude', eastWest),
  ];
  return {
    values: [both[0].value, both[1].value],
    notice: both.flatMap(({ remark }) => remark ?? []).join(' ') || undefined,
  };
}

// A header over two lines, whose upper names each span several columns.
import { isFilled, isPositionName } from './names.js';

const PART_OF_MARK = new Map(
  Object.entries({ '°': 'deg', º: 'deg', "'": 'min', '′': 'min', '"': 'sec', '″': 'sec', "''": 'sec' }),
);
/** pandas writes this for a level that a column lacks. */
const UNNAMED = /^Unnamed: \d+(_level_\d+)?$/;
/** Units without which a coordinate would be misread. */
const TELLING_UNIT = /^[([]?(?:(?:°|deg(?:rees?)?)[\s_.]*(?:s|south|w|west)|rad(?:ians?)?)[)\]]?$/i;

const tidy = (cells: readonly string[], width: number): string[] =>
  Array.from({ length: width }, (_, column) => (cells[column] ?? '').replace(/\s+/g, ' ').trim().replace(UNNAMED, ''));

/** The names that two lines give together, or undefined when they are not one header. `valued` is by column. */
export function joinHeaderLines(
  upperLine: readonly string[],
  lowerLine: readonly string[],
  valued: readonly boolean[],
): string[] | undefined {
  const upper = tidy(upperLine, valued.length);
  const lower = tidy(lowerLine, valued.length).map((name) => PART_OF_MARK.get(name) ?? name);
  const groups = [...upper];
  for (let column = 1; column < groups.length; column++)
    if (!groups[column] && lower[column]) groups[column] = groups[column - 1];
  const isSpanned = (column: number): boolean =>
    isFilled(groups[column]) &&
    isFilled(lower[column]) &&
    [groups[column - 1], groups[column + 1]].includes(groups[column]);
  const isTitle = upper.slice(1).every((name) => !name) || upper.some((name) => name.endsWith(':'));
  if (isTitle || !valued.some((isValue, column) => isValue && isSpanned(column))) return undefined;

  const saysPosition = lower.some(isPositionName);
  return lower.map((name, column) => {
    if (!name || name === groups[column]) return upper[column] || name;
    const isRepeated = lower.indexOf(name) !== lower.lastIndexOf(name);
    if (isRepeated || (isPositionName(groups[column]) && !saysPosition)) return `${groups[column]} ${name}`.trim();
    return name;
  });
}

/** The names, with those units from the line below that change what a coordinate means. */
export function withTellingUnits(names: readonly string[], units: readonly string[]): string[] {
  return names.map((name, column) => {
    const unit = units[column]?.trim() ?? '';
    return isPositionName(name) && TELLING_UNIT.test(unit) ? `${name} ${unit}` : name;
  });
}

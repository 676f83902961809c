// O is the west in Romance languages (oeste, ouest, ovest) and the east in Germanic ones (Ost, oost).
import { DataError } from '../../errors.js';
import type { LetterO } from '../../read/values/coordinate.js';
import { quote } from '../../text/wording.js';
import { compareWithTowns, type LatLon } from './geography.js';
import { wordsOf } from './position-names.js';

const ROMANCE =
  /^(l(at|ong)itud(ine)?|nombre|nome|nom|coordenadas?|coordonnees|ubicacion|localizacao|posicion|posizione|ciudad|cidade|ville|citta|estacion|estacao|municipio|commune|comune|lieu|lugar)$/;
const GERMANIC =
  /^((breiten|lae?ngen)grad|breite|lae?nge|(breedte|lengte)(graad)?|koordinaten?|coordinaten|standort|ort|stadt|naam|plaats)$/;

/** The letters of the longitudes among these cells. */
const lettersIn = (cells: readonly string[]): Set<string> =>
  new Set(cells.flatMap((cell) => cell.toUpperCase().match(/(?<!\p{L})[EWOL](?!\p{L})/gu) ?? []));

export const hasLetterO = (cells: readonly string[]): boolean => lettersIn(cells).has('O');

/**
 * What O means in these cells, or would in later ones. `pointsIf` gives the first rows' positions under a meaning.
 * Undefined when they have no letters.
 */
export function meaningOfO(
  table: { name: string; fields: readonly { name: string }[] },
  cells: readonly string[],
  pointsIf: (meaning: LetterO) => LatLon[],
): LetterO | undefined {
  const letters = lettersIn(cells);
  if (letters.size === 0) return undefined;
  const words = table.fields.flatMap(({ name }) => wordsOf(name));
  const [isRomance, isGermanic] = [ROMANCE, GERMANIC].map((language) => words.some((word) => language.test(word)));
  if (isRomance !== isGermanic) return isRomance ? 'west' : 'east';
  const [hasEast, hasWest] = [letters.has('E') || letters.has('L'), letters.has('W')];
  if (hasEast !== hasWest) return hasEast ? 'west' : 'east';
  if (!letters.has('O')) return undefined;
  if (compareWithTowns(pointsIf('east'), pointsIf('west')) !== 'none') return 'west';
  if (compareWithTowns(pointsIf('west'), pointsIf('east')) !== 'none') return 'east';
  throw new DataError(
    `${table.name}: in ${quote(cells.find((cell) => hasLetterO([cell])) ?? '')}, O could be west (oeste, ouest) or east (Ost). ` +
      'Give --letter-o west or --letter-o east.',
  );
}

// Which column names mean latitude, longitude, a point or a ZIP code.

type Axis = 'lat' | 'lon';

const isAscii = (text: string): boolean => !/[^ -~]/.test(text);

/** The name as words: without accents, in lower case, split at signs, digits and camelCase humps. */
export function wordsOf(name: string): string[] {
  // Patterns for all scripts take milliseconds to compile, which most inputs need not wait for.
  if (isAscii(name))
    return (
      name
        .replace(/([a-z])([A-Z])|([A-Z])([A-Z][a-z]{2})/g, '$1$3 $2$4')
        .toLowerCase()
        .match(/[a-z]+|\d+/g) ?? []
    );
  const plain = name.normalize('NFKD').replace(/\p{M}/gu, '').normalize('NFC');
  const spaced = plain.replace(/(\p{Ll})(\p{Lu})|(\p{Lu})(\p{Lu}\p{Ll}{2})/gu, '$1$3 $2$4').toLowerCase();
  return spaced.match(/\p{L}+|\p{N}+/gu) ?? [];
}

type WordSet = Pick<Set<string>, 'has'>;

/** The words are in lower case. Those of other scripts are prepared only when one is asked for. */
function wordSet(words: string): WordSet {
  const latin = new Set(
    words
      .normalize('NFKD')
      .replace(/[\u0300-\u036f]/g, '')
      .split(/\s+/),
  );
  let all: Set<string> | undefined;
  return {
    has(word) {
      if (isAscii(word)) return latin.has(word);
      all ??= new Set(wordsOf(words));
      return all.has(word);
    },
  };
}

const AXIS_WORDS: Record<Axis, WordSet> = {
  lat: wordSet(`lat lats lati latitude latitudes lattitude latitide latitute latitud latitudine latitudo latituda
    breitengrad breite breedtegraad breedte breddegrad bredde breiddargráða leveysaste leveyspiiri szerokość šířka šírka
    širina szélesség enlem lintang platuma platums laius laiuskraad vĩ широта ширина πλάτος 纬度 緯度 北纬 北緯 위도 ละติจูด अक्षांश العرض רוחב`),
  lon: wordSet(`lon lons long longs lng longi longitude longitudes longtitude longitute longitud longitudine longitudo
    longituda längengrad laengengrad länge laenge lengtegraad lengte længdegrad længde lengdegrad lengde lengdargráða
    pituusaste pituuspiiri długość dlugosc délka dĺžka dužina dolžina hosszúság boylam bujur ilguma garums pikkus
    pikkuskraad kinh долгота довгота дължина μήκος 经度 經度 経度 东经 東経 東經 경도 ลองจิจูด देशांतर الطول אורך`),
};

/** These are also the everyday word for a width. */
const WIDTHS = wordSet(
  'breite breedte bredde szerokość šířka šírka širina szélesség platums laius ширина πλάτος العرض רוחב',
);
const GRID_WORDS: Record<Axis, WordSet> = {
  lat: wordSet('y northing northings ycoord ycoordinate hochwert nordwert'),
  lon: wordSet('x easting eastings xcoord xcoordinate rechtswert ostwert'),
};

/** These name an axis only beside words that speak of coordinates, or alone. */
const COMPASS_WORDS: Record<Axis, WordSet> = {
  lat: wordSet('n north nord norte noord'),
  lon: wordSet('e east ost est este leste oost'),
};
const OF_COORDINATES =
  /[ck]oo?rd|wgs|gcs|gps|geo|etrs|utm|lambert|좌표|[坐座][标標]|коорд|^(pos|loc|point|pt|cent(er|re|roid)|dd|deg|map|gis|lv|crd)$/;

/** Words that say how a position is written, not which position it is. */
const NOISE =
  wordSet(`deg degs degree degrees dd dec decimal decimals dms dezimal grad grados graus wgs 84 epsg 4326 geo gps
  coord coords coordinate coordinates position pos location loc point in of the n e s w north east south west geographic geografische
  geographische geograficzna zeměpisná zemepisná geografska földrajzi γεωγραφικό độ خط קו`);

/** A column of these is about a position, and is not one. */
const ABOUT = wordSet(
  'err error errors uncertainty accuracy precision sd std sigma delta diff dir direction ref min sec',
);

/** Run together with another word, as in `pickuplat`, `decimallatitude`, `XLONG` or `起点纬度`. */
const JOINED: Record<Axis, RegExp> = {
  lat: /latitude?|[纬緯]度|위도|lat$|^lat/,
  lon: /longitude?|[经經経]度|경도|(long?|lng)$|^(long?|lng)/,
};

interface AxisName {
  axis: Axis;
  /** What is left of the name: two columns pair when this agrees. */
  rest: string;
  /** 0 for a whole word, 1 for part of a word or a word with other meanings, and more for x or y, E or N. */
  uncertainty: number;
}

/** What is left of a word such as `coordx` or `XGCSWGS` without its axis's letter. */
function besideLetter(word: string, letter: string): string | undefined {
  const rest = word.endsWith(letter) ? word.slice(0, -1) : word.startsWith(letter) ? word.slice(1) : '';
  return OF_COORDINATES.test(rest) && !NOISE.has(word) ? rest : undefined;
}

function axisName(name: string): AxisName | undefined {
  const words = wordsOf(name);
  if (words.some((word) => ABOUT.has(word))) return undefined;
  const finders: ((word: string, axis: Axis) => string | undefined)[] = [
    (word, axis) => (AXIS_WORDS[axis].has(word) ? '' : undefined),
    (word, axis) => (JOINED[axis].test(word) ? word.replace(JOINED[axis], '') : undefined),
    (word, axis) => (GRID_WORDS[axis].has(word) ? '' : undefined),
    (word, axis) => besideLetter(word, axis === 'lat' ? 'y' : 'x'),
    (word, axis) => {
      if (!COMPASS_WORDS[axis].has(word)) return besideLetter(word, axis === 'lat' ? 'n' : 'e');
      const isPlain = (other: string): boolean => other === word || NOISE.has(other) || /^\d+$/.test(other);
      return words.every(isPlain) || words.some((other) => OF_COORDINATES.test(other)) ? '' : undefined;
    },
  ];
  for (const [uncertainty, find] of finders.entries()) {
    const axes = (['lat', 'lon'] as const).filter((axis) => words.some((word) => find(word, axis) !== undefined));
    if (axes.length === 2) return undefined;
    if (axes.length === 0) continue;
    const others = words.map((word) => find(word, axes[0]) ?? word);
    const rest = others.filter((word) => word !== '' && !NOISE.has(word) && word !== 'x' && word !== 'y').join(' ');
    return { axis: axes[0], rest, uncertainty: words.length === 1 && WIDTHS.has(words[0]) ? 1 : uncertainty };
  }
  return undefined;
}

export interface NamedPair {
  lat: number;
  lon: number;
  /** The names say latitude and longitude and nothing else. */
  bare: boolean;
  /** The names are x and y, or only hold `lat` and `lon`: the values must bear them out. */
  doubtful: boolean;
}

/** Every latitude column with the longitude column that belongs to it, by index. */
export function namedPairs(names: readonly string[]): NamedPair[] {
  const found = names.flatMap((name, field) => {
    const meaning = axisName(name);
    return meaning ? [{ ...meaning, field }] : [];
  });
  const [lats, lons] = (['lat', 'lon'] as const).map((axis) => found.filter((name) => name.axis === axis));
  const pairs: NamedPair[] = [];
  const taken = new Set<number>();
  // A count named `n` must not take the partner of `GPS_N`.
  const hasTwin = ({ field }: { field: number }): number =>
    Number(lons.some((lon) => pairByLetter(names[field], names[lon.field])));
  for (const lat of lats.toSorted((a, b) => hasTwin(b) - hasTwin(a))) {
    const lon = lons.find(
      ({ rest, uncertainty, field }) =>
        rest === lat.rest && Math.max(1, uncertainty) === Math.max(1, lat.uncertainty) && !taken.has(field),
    );
    if (!lon) continue;
    taken.add(lon.field);
    pairs.push({
      lat: lat.field,
      lon: lon.field,
      bare: lat.rest === '',
      doubtful: lat.uncertainty + lon.uncertainty > 0,
    });
  }
  pairs.sort((a, b) => a.lat - b.lat);
  const [sureLats, sureLons] = [lats, lons].map((side) => side.filter(({ uncertainty }) => uncertainty === 0));
  if (pairs.some(({ doubtful }) => !doubtful) || sureLats.length !== 1 || sureLons.length !== 1) return pairs;
  return [{ lat: sureLats[0].field, lon: sureLons[0].field, bare: true, doubtful: true }];
}

export const axisOf = (name: string): Axis | undefined => axisName(name)?.axis;

const POINT_NAME =
  /coord|koord|geom|geo ?(point|loc)|wkt|point|posi[tcz]|locat|ubicacion|localiz|standort|gps|lat ?l[on]|(long?|lng) ?lat|latitude.*longitude|\bxy\b|координат|坐标|座標/;

export const suggestsPoint = (name: string): boolean =>
  POINT_NAME.test(wordsOf(name).join(' ')) && !/box|bounds|extent/i.test(name);

/** The order that a pair's name gives. `lonlat` is sure, while many a column named `XY` holds latitude first. */
export function orderInName(name: string): { order: 'latlon' | 'lonlat'; isSure: boolean } | undefined {
  const words = wordsOf(name).join(' ');
  if (/(lon|lng)\w* ?lat/.test(words)) return { order: 'lonlat', isSure: true };
  if (/lat\w* ?(lon|lng)/.test(words)) return { order: 'latlon', isSure: true };
  return /x ?y\b|\bxy|\be n\b|\beast\w* north/.test(words) && !/(pro|gala)xy/.test(words)
    ? { order: 'lonlat', isSure: false }
    : undefined;
}

/** Whether two names differ only in that the first has a y or N where the second has an x or E. */
export function pairByLetter(lat: string, lon: string): boolean {
  const changes = [...lat.toLowerCase()]
    .map((letter, at) => letter + lon.toLowerCase()[at])
    .filter(([a, b]) => a !== b);
  return lat.length === lon.length && changes.length === 1 && ['yx', 'ne'].includes(changes[0]);
}

/** `postcode` is left out: another country's five digits would pass for ZIP codes. */
export const suggestsZip = (name: string): boolean =>
  wordsOf(name).some((word) => /^(zip|zipcode|zipcodes|zcta)$/.test(word));

// The systems and datums that bin/crs/update.js has held against pyproj. data/NOTICE.md has the terms of the data.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { packagePath } from '../../package-path.js';
import { type Datum, labelOf, type System, UnusableSystem } from './system.js';

/** Why a system is refused. */
export const REFUSALS = {
  kind: 'is of a kind that geocluster cannot convert',
  datum: 'has a datum with no known shift to WGS 84, or one that needs a grid file',
  error: 'is not converted, since geocluster would differ from PROJ by over 5 m',
  unchecked: 'is not converted, since it could not be checked against PROJ',
};

export type SystemEntry =
  | { name: string; refused: keyof typeof REFUSALS }
  | (Omit<System, 'code' | 'datum'> & { datum: string /** Indexes into the datum's. */; shifts: number[] });

/** Lines of a key, a tab and JSON. A JSON string is the key of another line. */
export class Catalog {
  private readonly starts = new Map<string, number>();

  constructor(private readonly text: Buffer) {}

  find<Entry>(key: string): [key: string, entry: Entry] | undefined {
    const start = this.starts.get(key) ?? this.text.indexOf(`\n${key}\t`);
    if (start < 0) return undefined;
    this.starts.set(key, start);
    const entry = JSON.parse(this.text.toString('utf8', start + key.length + 2, this.text.indexOf('\n', start + 1)));
    return typeof entry === 'string' ? this.find(entry) : [key, entry];
  }

  /** By a code such as `EPSG:27700`, or by `nameKey`. Throws for a system that is known and refused. */
  system(key: string): System | undefined {
    const [code, entry] = this.find<SystemEntry>(key) ?? [];
    if (!entry) return undefined;
    if ('refused' in entry) throw new UnusableSystem(labelOf({ code, name: entry.name }), REFUSALS[entry.refused]);
    const { shifts, ...system } = entry;
    const datum = this.datum(entry.datum) as Datum;
    return { ...system, code, datum: { ...datum, shifts: shifts.map((index) => datum.shifts[index]) } };
  }

  /** By `datumKey`. */
  datum(key: string): Datum | undefined {
    return this.find<Datum>(key)?.[1];
  }
}

const simplified = (name: string): string => name.toLowerCase().replace(/[^a-z\d+]/g, '');

export const nameKey = (name: string): string => `name ${simplified(name)}`;

/** Esri starts a datum's name with `D_`. */
export const datumKey = (name: string): string => `datum ${simplified(name.replace(/^D_| ensemble$/g, ''))}`;

function catalogIn(file: string): Catalog {
  // A run with no coordinate system does not pay for loading zlib.
  const { brotliDecompressSync }: typeof import('node:zlib') = createRequire(import.meta.url)('node:zlib');
  return new Catalog(brotliDecompressSync(readFileSync(packagePath('dist', 'data', 'crs', `${file}.tsv.br`))));
}

let shipped: Catalog | undefined;

export function shippedCatalog(): Catalog {
  shipped ??= catalogIn('coordinate-systems');
  return shipped;
}

let definitions: Catalog | undefined;

/** A definition's larger parts are shared by many, and are keys of other lines. */
export function projJsonOf(code: string): object | undefined {
  definitions ??= catalogIn('projjson');
  const catalog = definitions;
  const parts = Object.entries(catalog.find<object>(code)?.[1] ?? {});
  const whole = parts.map(([key, part]) => [key, /^#\d+$/.test(part) ? catalog.find(part)?.[1] : part]);
  return parts.length > 0 ? Object.fromEntries(whole) : undefined;
}

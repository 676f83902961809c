// Which preset, if any, an input is.
import { UsageError } from '../../errors.js';
import type { TextLayout } from '../../read/reader.js';
import { roughText } from '../../read/sources/signature.js';
import { didYouMean } from '../../text/spelling.js';
import { quote } from '../../text/wording.js';
import type { FieldLookup } from '../field-lookup.js';
import { arcos } from './arcos.js';
import { dbpedia } from './dbpedia.js';
import { devicestatus } from './devicestatus.js';
import { flights } from './flights.js';
import { hail } from './hail.js';
import type { Preset } from './preset.js';

export const PRESETS: readonly Preset[] = [hail, devicestatus, dbpedia, flights, arcos];

const LINES_SEEN = 20;

export const presetNamed = (name: string | undefined): Preset | undefined =>
  PRESETS.find((preset) => preset.name === name?.toLowerCase());

/** The presets that `--preset` leaves in the running. */
export function allowedPresets(option: string | undefined): readonly Preset[] {
  if (option === undefined) return PRESETS;
  if (option.toLowerCase() === 'none') return [];
  const preset = presetNamed(option);
  if (preset) return [preset];
  const names = PRESETS.map(({ name }) => name);
  throw new UsageError(
    `There is no preset ${quote(option)}.${didYouMean(option, names)} Give ${names.join(', ')} or none.`,
  );
}

/** What the first lines of a text file tell, before it is cut into columns. */
export function recogniseText(head: Uint8Array, allowed: readonly Preset[]): { preset?: Preset; layout?: TextLayout } {
  const lines = roughText(head)
    .split(/[\r\n]+/)
    .filter((line) => /^\s*[^\s#]/.test(line))
    .slice(0, LINES_SEEN);
  for (const preset of allowed) {
    const { line, columns } = preset;
    if (line) {
      const matching = lines.filter((text) => line.test(text));
      const hasHeader = lines.length > 0 && !line.test(lines[0]) && /lat.*lo?n/i.test(lines[0]);
      if (matching.length * 2 > lines.length && !hasHeader) return { preset, layout: preset.layout?.(matching) };
    } else if (preset.layout && columns?.every((name) => lines[0]?.toLowerCase().includes(name.toLowerCase()))) {
      return { layout: preset.layout(lines) };
    }
  }
  return {};
}

export function recogniseColumns(lookup: FieldLookup, allowed: readonly Preset[]): Preset | undefined {
  return allowed.find(({ columns }) => columns?.every((name) => lookup.find(name) !== undefined));
}

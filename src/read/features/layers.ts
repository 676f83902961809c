// Which layer of a file to read.
import type { RunContext } from '../../context.js';
import { DataError, UsageError } from '../../errors.js';
import { argument, listOf, quote } from '../../text/wording.js';
import type { Guess } from '../reader.js';

export interface Layer {
  name: string;
  isEmpty: boolean;
  /** False for a table of attributes alone. */
  hasGeometry: boolean;
}

export function namedLayer<Kind extends Pick<Layer, 'name'>>(file: string, layers: Kind[], wanted: string): Kind {
  const found =
    layers.find(({ name }) => name === wanted) ??
    layers.find(({ name }) => name.toLowerCase() === wanted.toLowerCase());
  if (found) return found;
  const names = layers.length > 0 ? `Its layers are: ${listOf(layers.map(({ name }) => name))}.` : 'It has none.';
  throw new UsageError(`${file} has no layer ${quote(wanted)} for --layer. ${names}`);
}

/** The layer that `--layer` names, or else the only one with features. `outer` is a name that stands for them all. */
export function chooseLayer<Kind extends Layer>(
  file: string,
  layers: Kind[],
  wanted: string | undefined,
  context: RunContext,
  outer?: string,
): { layer: Kind; guesses: Guess[] } {
  if (wanted !== undefined) return { layer: namedLayer(file, layers, wanted), guesses: [] };
  const filled = layers.filter(({ isEmpty }) => !isEmpty);
  const [layer, rival] =
    [filled.filter(({ hasGeometry }) => hasGeometry), filled].find(({ length }) => length > 0) ?? [];
  if (!layer) throw new DataError(`${file} has no features. Check that it is the right file.`);
  const flag = `--layer ${argument(layer.name)}`;
  const names = (some: Layer[]): string => listOf(some.map(({ name }) => name));
  if (rival) {
    const all = outer === undefined ? '' : ` For all of them, give --layer ${argument(outer)}.`;
    throw new DataError(`${file} has several layers: ${names(filled)}. Choose one with --layer, as in ${flag}.${all}`);
  }
  const others = filled.filter((other) => other !== layer);
  if (others.length > 0) {
    context.notice(`${file}: the layer ${quote(layer.name)} is read. For another (${names(others)}), give --layer.`);
  }
  return { layer, guesses: [{ what: 'layer', value: layer.name, flag }] };
}

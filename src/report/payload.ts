// A report as the JSON inside its page. Long arrays become small whole-number steps, which compress well.
import { type DensityCells, LAYERS, type Outlines, type Report } from './report.js';

const METRE_IN_DEGREES = 9e-6;

interface PackedAxis {
  origin: number;
  unit: number;
  steps: number[];
}

type PackedCells = Pick<DensityCells, 'pitch'> & { x: PackedAxis; y: PackedAxis; rows: number[]; owners?: number[] };

/** Each value less the one `stride` before it. */
function toSteps(values: ArrayLike<number>, stride: number): number[] {
  const steps = new Array<number>(values.length);
  for (let at = 0; at < steps.length; at++) steps[at] = values[at] - (at < stride ? 0 : values[at - stride]);
  return steps;
}

function fromSteps<Values extends Float64Array | Int32Array>(values: Values, stride: number): Values {
  for (let at = stride; at < values.length; at++) values[at] += values[at - stride];
  return values;
}

/** Positions keep a sixteenth of a cell and a 16,000th of their range, but nothing finer than a zoom can show. */
function packAxis(values: Float64Array, pitch: number, finest: number): PackedAxis {
  const origin = values.reduce((least, value) => Math.min(least, value), values[0]);
  const range = values.reduce((most, value) => Math.max(most, value - origin), 0);
  const unit = Math.max(finest, Math.min(range / 2 ** 14, pitch / 16), range / 2 ** 50) || 1;
  const wholes = values.map((value) => Math.round((value - origin) / unit));
  return { origin, unit, steps: toSteps(wholes, 1) };
}

function unpackAxis({ origin, unit, steps }: PackedAxis): Float64Array {
  return fromSteps(Float64Array.from(steps), 1).map((whole) => origin + whole * unit);
}

/** Turns each line of a layer by `turn`, leaving the counts in place. */
function eachLine(layer: Int32Array, turn: (line: Int32Array) => ArrayLike<number>): Int32Array {
  const turned = layer.slice();
  for (let start = 0; start < layer.length; start += 1 + 3 * layer[start]) {
    turned.set(turn(layer.slice(start + 1, start + 1 + 3 * layer[start])), start + 1);
  }
  return turned;
}

function eachLayer<From, To>(layers: Record<keyof Outlines, From>, turn: (layer: From) => To) {
  return Object.fromEntries(LAYERS.map((name) => [name, turn(layers[name])])) as Record<keyof Outlines, To>;
}

export function toPayload(report: Report): string {
  const finest = (axis: number) =>
    report.plane ? (report.bounds[1][axis] - report.bounds[0][axis]) / 2 ** 17 : METRE_IN_DEGREES;
  const cells = report.cells.map(
    ({ x, y, rows, pitch, owners }): PackedCells => ({
      x: packAxis(x, pitch[0], finest(0)),
      y: packAxis(y, pitch[1], finest(1)),
      rows: Array.from(rows),
      pitch,
      owners: owners && Array.from(owners),
    }),
  );
  const basemap = report.basemap && {
    ...report.basemap,
    outlines: eachLayer(report.basemap.outlines, (layer) => Array.from(eachLine(layer, (line) => toSteps(line, 3)))),
  };
  return JSON.stringify({ ...report, cells, basemap });
}

export function fromPayload(payload: string): Report {
  const packed = JSON.parse(payload);
  const cells = packed.cells.map(
    ({ x, y, rows, pitch, owners }: PackedCells): DensityCells => ({
      x: unpackAxis(x),
      y: unpackAxis(y),
      rows: Float64Array.from(rows),
      pitch,
      owners: owners && Int32Array.from(owners),
    }),
  );
  const basemap = packed.basemap && {
    ...packed.basemap,
    outlines: eachLayer(packed.basemap.outlines, (steps: number[]) =>
      eachLine(Int32Array.from(steps), (line) => fromSteps(line, 3)),
    ),
  };
  return { ...packed, cells, basemap };
}

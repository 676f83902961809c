// Makes cells agree with every label. A row may lie between a border and the segment that stands for it, or on the
// border itself, so the line gets a vertex beside each row that is so close.
import Flatbush from 'flatbush';
import { longitudeNear, type Point } from '../../borders/vector.js';
import { boundsOf, type Cells } from './cells.js';
import { addVertices, Chord, type Line, type Vertex } from './lines.js';

/** A position, and the clusters that its rows went to. */
export interface Spot {
  point: Point;
  labels: number[];
}

/** A segment with the band round it that holds its border. */
interface Band {
  line: Line;
  start: Vertex;
  end: Vertex;
  chord: Chord;
  width: number;
  spots?: Set<Spot>;
}

/** A row on a border is left this far inside its own cell, in degrees: a tenth of a millimetre. */
const CLEARANCE = 1e-9;
/** A row this near a corner or a border counts as on it. */
const TOUCHING = 1e-8;
/** Owners are asked for this far from a corner, which is well clear of its rounding. */
const PROBE = 1e-6;
const IN_BAND = -1;
const NEAR_PIXELS = 0.5;

/** The point of the true border that is as far along the chord as `along`. */
function footAt({ line, start, end, chord }: Band, along: number): Vertex {
  let [low, high] = [start.parameter, end.parameter];
  for (let halving = 0; halving < 48; halving++) {
    const middle = (low + high) / 2;
    if (chord.along(...line.at(middle)) < along) low = middle;
    else high = middle;
  }
  return { parameter: low, point: line.at(low) };
}

/** The vertex that leaves a spot on the side of its labels: on the line, if its rows went to both sides. */
function vertexBeside(band: Band, { point, labels }: Spot): Vertex | undefined {
  const { chord, line } = band;
  const along = chord.along(...point);
  const [left, right] = line.between.map((side) => labels.includes(side));
  if (!(along > 0 && along < 1) || !(left || right)) return undefined;
  const foot = footAt(band, along);
  if (left && right) return { ...foot, point };
  const inward = left ? 1 : -1;
  const depth = inward * (chord.left(...point) - chord.left(...foot.point));
  return depth >= CLEARANCE ? foot : { ...foot, point: chord.shifted(point, -inward * CLEARANCE) };
}

export class CloseRows {
  readonly #bands: Band[] = [];
  readonly #index?: Flatbush;
  /** A coarse picture that settles nearly every row at one look: `IN_BAND`, or once known its owner plus 1. */
  readonly #pixels: Int32Array;
  readonly #origin: Point;
  readonly #scale: Point;
  readonly #spots = new Map<string, Spot>();
  /** Spots that a vertex cannot bring into each of their clusters' cells. */
  readonly #doubtful = new Set<Spot>();
  #near = { lon: Number.POSITIVE_INFINITY, lat: 0, bands: [] as Band[] };

  /** With `limited`, a row's label need not be the owner of its position. `side` is the coarse picture's, in pixels. */
  constructor(
    private readonly cells: Cells,
    private readonly limited: boolean,
    private readonly side: number,
  ) {
    const { boxes } = cells.extent;
    const west = Math.max(...boxes.map(([min]) => min[0]));
    const wide = boxes.reduce((sum, [min, max]) => sum + max[0] - min[0], 0);
    this.#origin = [west, boxes[0][0][1]];
    this.#scale = [(side - 1) / wide, (side - 1) / (boxes[0][1][1] - boxes[0][0][1])];
    this.#pixels = new Int32Array(side * side);
    const segments = cells.segments().flat();
    if (segments.length === 0) return;
    this.#index = new Flatbush(segments.length);
    for (const segment of segments) {
      const { line, index } = segment;
      const [start, end] = [line.vertices[index], line.vertices[index + 1]];
      const chord = new Chord(start.point, end.point, cells.rule.onSphere);
      const width = 2 * chord.straying(line.at, start.parameter, end.parameter) + TOUCHING;
      const [left, low, right, high] = boundsOf(segment);
      this.#bands.push({ line, start, end, chord, width });
      this.#index.add(left - width / chord.narrow, low - width, right + width / chord.narrow, high + width);
      const pad = width / chord.narrow;
      const [first, last] = [this.#across(left) - pad * this.#scale[0], this.#across(right) + pad * this.#scale[0]];
      const top = Math.min(side - 1, this.#up(high + width));
      for (let y = Math.max(0, Math.floor(this.#up(low - width))); y <= top; y++) {
        this.#pixels.fill(IN_BAND, y * side + Math.max(0, Math.floor(first)), y * side + Math.floor(last) + 1);
      }
    }
    this.#index.finish();
  }

  #across(lon: number): number {
    return (lon < this.#origin[0] ? lon + 360 - this.#origin[0] : lon - this.#origin[0]) * this.#scale[0];
  }

  #up(lat: number): number {
    return (lat - this.#origin[1]) * this.#scale[1];
  }

  #spotAt(lon: number, lat: number, label: number): Spot {
    const key = `${lon} ${lat}`;
    const spot = this.#spots.get(key) ?? { point: [lon, lat], labels: [] };
    this.#spots.set(key, spot);
    if (!spot.labels.includes(label)) spot.labels.push(label);
    return spot;
  }

  /** The bands that may hold a row. Rows in curve order mostly ask about the same small square again. */
  #bandsNear(lon: number, lat: number): Band[] {
    const [wide, tall] = [NEAR_PIXELS / this.#scale[0], NEAR_PIXELS / this.#scale[1]];
    if (Math.abs(lon - this.#near.lon) > wide || Math.abs(lat - this.#near.lat) > tall) {
      const found = this.#index?.search(lon - wide, lat - tall, lon + wide, lat + tall) ?? [];
      this.#near = { lon, lat, bands: found.map((at) => this.#bands[at]) };
    }
    return this.#near.bands;
  }

  /** Notes the row in each band that holds it. Returns whether there was one. */
  #addToBands(lon: number, lat: number, label: number): boolean {
    let held = false;
    for (const band of this.#bandsNear(lon, lat)) {
      const { chord, width, line } = band;
      if (!(Math.abs(chord.left(lon, lat)) <= width)) continue;
      if (!(Math.abs(chord.along(lon, lat) - 0.5) <= 0.5 + width / chord.length)) continue;
      const spot = this.#spotAt(lon, lat, label);
      band.spots ??= new Set();
      band.spots.add(spot);
      if (!line.between.includes(label)) this.#doubtful.add(spot);
      held = true;
    }
    return held;
  }

  add(lon: number, lat: number, label: number): void {
    const pixel = Math.floor(this.#up(lat)) * this.side + Math.floor(this.#across(lon));
    const known = this.#pixels[pixel];
    if (known === IN_BAND ? this.#addToBands(lon, lat, label) : known === label + 1) return;
    if (!this.limited) return;
    const owner = this.cells.owners.at([lon, lat]);
    if (known !== IN_BAND) this.#pixels[pixel] = owner + 1;
    if (owner !== label) this.#doubtful.add(this.#spotAt(lon, lat, label));
  }

  /** Where a corner on a spot goes: back from the cell of its rows or, if they went to several, onto the spot. */
  #cornerBeside({ point: [lon, lat], labels }: Spot): Point {
    const around = Array.from(
      { length: 32 },
      (_, at): Point => [Math.cos((at * Math.PI) / 16), Math.sin((at * Math.PI) / 16)],
    );
    const isOwn = ([x, y]: Point): boolean => this.cells.owners.at([lon + PROBE * x, lat + PROBE * y]) === labels[0];
    const [x, y] = around.filter(isOwn).reduce((sum, way) => [sum[0] + way[0], sum[1] + way[1]], [0, 0]);
    const step = labels.length === 1 ? CLEARANCE / Math.max(1, Math.hypot(x, y)) : 0;
    return [lon - step * x, lat - step * y];
  }

  /** Adds the vertices. Returns the spots that may still lie outside a cell of theirs. */
  pin(): Spot[] {
    const added = new Map<Line, Vertex[]>();
    const moved = new Map<string, Point>();
    for (const band of this.#bands) {
      for (const spot of band.spots ?? []) {
        const [lon, lat] = spot.point;
        const touched = [band.start, band.end].find(
          ({ point }) => Math.hypot(longitudeNear(point[0], lon) - lon, point[1] - lat) < TOUCHING,
        );
        if (touched) {
          // The vertex gives way. It may be a corner, which every line that ends there must follow.
          const inner = touched !== band.line.vertices[0] && touched !== band.line.vertices.at(-1);
          const [left, right] = band.line.between.map((side) => spot.labels.includes(side));
          const aside = left !== right ? band.chord.shifted(spot.point, left ? -CLEARANCE : CLEARANCE) : spot.point;
          moved.set(`${touched.point}`, inner ? aside : this.#cornerBeside(spot));
          continue;
        }
        const vertex = vertexBeside(band, spot);
        if (vertex) added.get(band.line)?.push(vertex) ?? added.set(band.line, [vertex]);
      }
    }
    for (const line of moved.size > 0 ? this.cells.lines : []) {
      for (const vertex of line.vertices) vertex.point = moved.get(`${vertex.point}`) ?? vertex.point;
    }
    for (const [line, vertices] of added) addVertices(line, vertices);
    return [...this.#doubtful];
  }
}

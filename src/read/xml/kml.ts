// KML. A placemark is a row, and the folder or document that holds it is its layer.
import type { RunContext } from '../../context.js';
import type { GeoJsonGeometry } from '../../table/geometry.js';
import { countOf } from '../../text/wording.js';
import { chooseLayer, namedLayer } from '../features/layers.js';
import { type FeatureParser, numberCell, timeCell, untypedCell, type XmlFeature, xmlReader } from './features.js';

interface Container {
  name?: string;
  parent?: number;
}

const isContainer = (name: string | undefined): boolean => name === 'Folder' || name === 'Document';
const TEXTS = new Set(['name', 'description', 'address', 'phoneNumber']);
const TIMES = new Map([
  ['TimeStamp when', 'timestamp'],
  ['TimeSpan begin', 'begin'],
  ['TimeSpan end', 'end'],
]);
const SHAPES = new Set(['Point', 'LineString', 'LinearRing', 'Polygon', 'Track', 'Location']);

/** Text that is no number is kept, so that its row is rejected and not moved. */
const positionOf = (parts: string[]): unknown[] => [parts[0], parts[1] ?? ''].map(numberCell);

/** Positions are set apart by white space, which some writers also put round their commas. */
const positionsIn = (text: string): unknown[][] =>
  text === ''
    ? []
    : text
        .replace(/\s+/g, ' ')
        .replace(/ ?, ?/g, ',')
        .split(' ')
        .map((tuple) => positionOf(tuple.split(',')));

function joined(parts: GeoJsonGeometry[]): GeoJsonGeometry | undefined {
  if (parts.length <= 1) return parts[0];
  if (parts.some(({ type }) => type !== parts[0].type)) return { type: 'GeometryCollection', geometries: parts };
  return { type: `Multi${parts[0].type}`, coordinates: parts.map(({ coordinates }) => coordinates) };
}

class KmlParser implements FeatureParser {
  private readonly containers: Container[] = [{}];
  private current = 0;
  private links = 0;
  /** The declared types of extended data, by name. */
  private readonly types = new Map<string, string>();
  private feature?: XmlFeature;
  private parts: GeoJsonGeometry[] = [];
  private positions: unknown[][] = [];
  private rings: unknown[][][] = [];
  private dataName = '';

  constructor(private readonly wanted: string | undefined) {}

  open(path: readonly string[], attributes: Record<string, string | undefined>, line: number): void {
    const name = path[path.length - 1];
    if (this.feature) {
      if (name === 'Data' || name === 'SimpleData') this.dataName = attributes.name ?? 'data';
      else if (SHAPES.has(name)) this.positions = [];
    } else if (name === 'Placemark') {
      this.feature = { layer: this.current, line, cells: new Map() };
      this.parts = [];
      if (attributes.id) this.feature.cells.set('placemark_id', attributes.id);
    } else if (isContainer(name)) this.current = this.containers.push({ parent: this.current }) - 1;
    else if (name === 'SimpleField') this.types.set(attributes.name ?? '', attributes.type ?? '');
    else if (name === 'NetworkLink') this.links++;
  }

  private closeShape(name: string, path: readonly string[]): void {
    const { positions, parts, rings } = this;
    const [parent] = path.slice(-2);
    if (parent === 'outerBoundaryIs') rings.unshift(positions);
    else if (parent === 'innerBoundaryIs') rings.push(positions);
    else if (name === 'Polygon') parts.push({ type: 'Polygon', coordinates: rings.splice(0) });
    else if (name === 'Location')
      parts.push({ type: 'Point', coordinates: [0, 1].map((axis) => positions[axis]?.[0] ?? 0) });
    else if (name === 'Point' && positions.length <= 1) parts.push({ type: 'Point', coordinates: positions[0] ?? [] });
    else parts.push({ type: 'LineString', coordinates: positions });
  }

  private closeInFeature({ cells }: XmlFeature, path: readonly string[], text: string | undefined): void {
    const [name, parent] = [path[path.length - 1], path[path.length - 2]];
    if (SHAPES.has(name)) this.closeShape(name, path);
    else if (!text) return;
    else if (name === 'coordinates') this.positions = positionsIn(text);
    else if (name === 'coord') this.positions.push(positionOf(text.split(/\s+/)));
    else if (parent === 'Location') {
      if (name !== 'altitude') this.positions[Number(name === 'latitude')] = [numberCell(text)];
    } else if (parent === 'Placemark' && TEXTS.has(name)) cells.set(name, text);
    else if (name === 'SimpleData' || (name === 'value' && parent === 'Data')) {
      const type = (name === 'SimpleData' && this.types.get(this.dataName)) || '';
      const cell = /int|short|float|double/.test(type)
        ? numberCell(text)
        : /string/.test(type)
          ? text
          : untypedCell(text);
      cells.set(cells.has(this.dataName) ? `${this.dataName}_data` : this.dataName, cell);
    } else if (path.at(-3) === 'Placemark' && TIMES.has(`${parent} ${name}`)) {
      cells.set(TIMES.get(`${parent} ${name}`) as string, timeCell(text));
    }
  }

  close(path: readonly string[], text: string | undefined): XmlFeature | undefined {
    const { feature } = this;
    const name = path[path.length - 1];
    if (feature && name === 'Placemark') {
      this.feature = undefined;
      feature.geometry = joined(this.parts);
      return feature;
    }
    if (feature) this.closeInFeature(feature, path, text);
    else if (isContainer(name)) this.current = this.containers[this.current].parent ?? 0;
    else if (name === 'name' && isContainer(path.at(-2))) this.containers[this.current].name = text;
    return undefined;
  }

  /** Folders of one name are one layer. A folder with no placemarks of its own stands for all those inside it. */
  choose(file: string, filled: number[], context: RunContext) {
    if (this.links > 0) {
      context.warn(
        `${file} has ${countOf(this.links, 'network link')}, and links are not followed. Give the linked files as inputs.`,
      );
    }
    if (filled.length === 0) return { layers: [], guesses: [] };
    const nameOf = (index: number): string => this.containers[index].name || `Layer #${index}`;
    const own = new Map<string, number[]>();
    const within = new Map<string, number[]>();
    const note = (lists: Map<string, number[]>, name: string, layer: number): void => {
      if (lists.get(name)?.at(-1) !== layer) (lists.get(name) ?? lists.set(name, []).get(name))?.push(layer);
    };
    for (const layer of filled) {
      note(own, nameOf(layer), layer);
      for (let outer = this.containers[layer].parent; outer; outer = this.containers[outer].parent)
        note(within, nameOf(outer), layer);
    }
    const listed = (lists: Map<string, number[]>) =>
      [...lists].map(([name, layers]) => ({ name, layers, isEmpty: false, hasGeometry: true }));
    const outer = listed(within).filter(({ name }) => !own.has(name));
    if (this.wanted !== undefined) {
      return { layers: namedLayer(file, [...listed(own), ...outer], this.wanted).layers, guesses: [] };
    }
    const all = outer.find(({ layers }) => layers.length === filled.length);
    const { layer, guesses } = chooseLayer(file, listed(own), undefined, context, all?.name);
    return { layers: layer.layers, guesses };
  }
}

export const openKml = xmlReader('KML', (layer) => new KmlParser(layer));

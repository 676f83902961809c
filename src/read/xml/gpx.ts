// GPX, with the layers and the columns that GDAL and QGIS show.
import type { RunContext } from '../../context.js';
import { chooseLayer } from '../features/layers.js';
import type { Cell } from '../typed/loose-columns.js';
import { type FeatureParser, numberCell, timeCell, untypedCell, type XmlFeature, xmlReader } from './features.js';

const LAYERS = ['waypoints', 'route_points', 'track_points', 'routes', 'tracks'];
/** The element of each layer's features. */
const ELEMENTS = ['wpt', 'rtept', 'trkpt', 'rte', 'trk'];
const FIRST_LINE_LAYER = 3;
const NUMBERS = /^(ele|magvar|geoidheight|sat|[hvp]dop|ageofdgpsdata|dgpsid|course|speed|number)$/;

function cellOf(name: string, text: string, isExtension: boolean): Cell {
  if (isExtension) return untypedCell(text);
  return name === 'time' ? timeCell(text) : NUMBERS.test(name) ? numberCell(text) : text;
}

class GpxParser implements FeatureParser {
  private point?: XmlFeature;
  private line?: XmlFeature;
  private segments: unknown[][] = [];
  /** How many routes and tracks have begun, and how many points in this segment. */
  private readonly counts = { rte: 0, trk: 0, points: 0 };
  /** A line's vertices are held only when it is asked for. */
  private readonly keepsLines: boolean;

  constructor(private readonly wanted: string | undefined) {
    this.keepsLines = LAYERS.indexOf(wanted?.toLowerCase() ?? '') >= FIRST_LINE_LAYER;
  }

  private openPoint(name: string, coordinates: unknown[], line: number): void {
    const { counts, segments } = this;
    const cells = new Map<string, Cell>();
    this.point = { layer: ELEMENTS.indexOf(name), line, cells, geometry: { type: 'Point', coordinates } };
    if (name === 'wpt') return;
    if (this.keepsLines) segments.at(-1)?.push(coordinates);
    if (name === 'rtept') cells.set('route_fid', counts.rte - 1).set('route_point_id', counts.points++);
    else
      cells
        .set('track_fid', counts.trk - 1)
        .set('track_seg_id', segments.length - 1)
        .set('track_seg_point_id', counts.points++);
    const title = this.line?.cells.get('name');
    if (title !== undefined) cells.set(name === 'rtept' ? 'route_name' : 'track_name', title);
  }

  open(path: readonly string[], { lat = '', lon = '' }: Record<string, string | undefined>, line: number): void {
    const name = path[path.length - 1];
    if (this.point || path.includes('extensions')) return;
    if (name === 'rte' || name === 'trk') {
      this.counts[name]++;
      this.line = { layer: ELEMENTS.indexOf(name), line, cells: new Map() };
      this.segments = [];
    } else if (ELEMENTS.includes(name)) this.openPoint(name, [numberCell(lon.trim()), numberCell(lat.trim())], line);
    if (name !== 'rte' && name !== 'trkseg') return;
    this.segments.push([]);
    this.counts.points = 0;
  }

  close(path: readonly string[], text: string | undefined): XmlFeature | undefined {
    const name = path[path.length - 1];
    const feature = this.point ?? this.line;
    const isExtension = path.includes('extensions');
    if (!feature) return undefined;
    if (isExtension || name !== ELEMENTS[feature.layer]) {
      if (text && path.at(-2) !== 'link')
        feature.cells.set(feature.cells.has(name) ? `${name}_extension` : name, cellOf(name, text, isExtension));
      return undefined;
    }
    if (this.point) {
      this.point = undefined;
      return this.keepsLines ? undefined : feature;
    }
    this.line = undefined;
    return this.keepsLines
      ? { ...feature, geometry: { type: 'MultiLineString', coordinates: this.segments } }
      : undefined;
  }

  choose(file: string, filled: number[], context: RunContext) {
    if (filled.length === 0) return { layers: [], guesses: [] };
    const layers = LAYERS.map((name, index) => ({ name, index, isEmpty: !filled.includes(index), hasGeometry: true }));
    const { layer, guesses } = chooseLayer(file, layers, this.wanted, context);
    return { layers: [layer.index], guesses };
  }
}

export const openGpx = xmlReader('GPX', (layer) => new GpxParser(layer));

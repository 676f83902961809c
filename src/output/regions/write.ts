// `--regions`: a polygon for each cluster, as GeoJSON.
import { setImmediate } from 'node:timers/promises';
import { Rule } from '../../borders/rule.js';
import type { Point } from '../../borders/vector.js';
import type { RunContext } from '../../context.js';
import { throwIfInterrupted } from '../../errors.js';
import { writeWhole } from '../../files/whole-file.js';
import { wrapLongitude } from '../../input/plan/box.js';
import { KM_PER_DEGREE } from '../../places/sphere.js';
import type { Space } from '../../space/space.js';
import { counted } from '../../text/format.js';
import { type Clustering, centerProperties, fitsOf } from '../centers.js';
import { Cells } from './cells.js';
import { CloseRows } from './close-rows.js';
import { addEnclaves } from './enclaves.js';
import { type Extent, extentAround } from './extent.js';
import { Hull } from './hull.js';
import type { Polygon } from './rings.js';

/** Rows in any order. One with no cluster has -1. */
export interface LabelledPoints {
  /** Latitudes and longitudes first. */
  values: readonly Float64Array[];
  clusters: Int32Array;
  /** In a series, an index into `groupKeys`. */
  groups?: Uint32Array;
}

export interface RegionsJob {
  result: Clustering;
  shape: 'cell' | 'hull';
  /** All used rows. */
  space: Space;
  /** Yields nothing where the rows lie on other machines. */
  rows: AsyncIterable<LabelledPoints>;
  groupKeys?: readonly string[];
  /** The files that must not be replaced. */
  inputs: readonly string[];
}

/** Makes one fit's regions from its rows. */
interface Shaper {
  add(lon: number, lat: number, cluster: number): void;
  /** By cluster. */
  finish(): Polygon[][];
}

type Fit = ReturnType<typeof fitsOf>[number];

const EXTENT_CELLS = 16_384;
/** The side of the pictures that rule out rows far from a border, all groups together. */
const PIXELS_ACROSS = 4096;
const FIRST_STRIDE = 24;
const CHUNK_CHARACTERS = 1 << 20;

const positionOf = ({ center: [lat, lon] }: { center: number[] }): Point => [wrapLongitude(lon), lat];

/** One for all groups, so that their regions can be laid over each other. */
async function extentOf(space: Space, fits: readonly Fit[]): Promise<Extent> {
  const { values, side, length } = await space.grid(EXTENT_CELLS);
  const rows = Array.from({ length }, (_, at) => positionOf({ center: [values[0][at], values[1][at]] }));
  const onSphere = space.distance !== 'euclidean';
  // A row lies within its grid cell's diagonal of the cell's mean.
  const slack = Math.sqrt(3) * (onSphere ? side / KM_PER_DEGREE : side);
  return extentAround([...rows, ...fits.flatMap(({ clusters }) => clusters.map(positionOf))], slack, onSphere);
}

function hullShaper({ clusters, distance }: Fit): Shaper {
  const hulls = clusters.map(() => new Hull(distance !== 'euclidean'));
  return {
    add: (lon, lat, cluster) => hulls[cluster].add(lon, lat),
    finish: () => hulls.map((hull) => hull.polygons()),
  };
}

function cellShaper({ clusters, distance }: Fit, extent: Extent, pixels: number, context: RunContext): Shaper {
  const centers = clusters.map((cluster) => ({ ...cluster, at: positionOf(cluster) }));
  const cells = new Cells(new Rule({ distance, stretch: [1, 1] }, centers), extent);
  const limited = clusters.some((cluster) => cluster.border !== undefined || cluster.load !== undefined);
  const close = new CloseRows(cells, limited, pixels);
  return {
    add: (lon, lat, cluster) => close.add(lon, lat, cluster),
    finish() {
      const doubtful = close.pin();
      const regions = cells.polygons();
      const outside = addEnclaves(regions, doubtful, (point) => cells.owners.at(point));
      if (outside > 0) {
        context.warn(
          `--regions: the rows at ${counted(outside, 'position')} lie outside their own cluster's cell, since the ` +
            'load limits moved them. Join on --labels, or give --region-shape hull.',
        );
      }
      return regions;
    },
  };
}

function addRows(shapers: readonly (Shaper | undefined)[], rows: LabelledPoints, stride: number): void {
  const { values, clusters, groups } = rows;
  const [lats, lons] = values;
  for (let row = 0; row < clusters.length; row += stride) {
    if (clusters[row] >= 0) shapers[groups ? groups[row] : 0]?.add(wrapLongitude(lons[row]), lats[row], clusters[row]);
  }
}

/** A cluster with no area, such as the hull of no rows, has a null geometry. */
function geometryOf(polygons: Polygon[]): object | null {
  if (polygons.length > 1) return { type: 'MultiPolygon', coordinates: polygons };
  return polygons.length === 1 ? { type: 'Polygon', coordinates: polygons[0] } : null;
}

export async function writeRegions(path: string, job: RegionsJob, context: RunContext): Promise<void> {
  const { result, shape, space, groupKeys } = job;
  const fits = fitsOf(result);
  const breathe = async (): Promise<void> => {
    await setImmediate();
    throwIfInterrupted(context.signal);
  };
  const extent = shape === 'cell' ? await extentOf(space, fits) : undefined;
  const pixels = Math.ceil(PIXELS_ACROSS / Math.sqrt(fits.length));
  const shapers = new Map<string | undefined, Shaper>();
  for (const fit of fits) {
    shapers.set(fit.key, extent ? cellShaper(fit, extent, pixels, context) : hullShaper(fit));
    await breathe();
  }
  const byGroup = (groupKeys ?? [undefined]).map((key) => shapers.get(key));
  for await (const rows of job.rows) {
    // In curve order nearly every row would lie outside the hull so far, so a thin selection goes first.
    if (shape === 'hull') addRows(byGroup, rows, FIRST_STRIDE);
    addRows(byGroup, rows, 1);
    await breathe();
  }
  const properties = centerProperties(result).values();
  await writeWhole(
    path,
    async (sink) => {
      let [text, separator] = ['{"type":"FeatureCollection","features":[', '\n'];
      for (const shaper of shapers.values()) {
        for (const polygons of shaper.finish()) {
          const feature = { type: 'Feature', geometry: geometryOf(polygons), properties: properties.next().value };
          text += separator + JSON.stringify(feature);
          separator = ',\n';
          if (text.length < CHUNK_CHARACTERS) continue;
          await sink.write(Buffer.from(text));
          text = '';
        }
        await breathe();
      }
      await sink.write(Buffer.from(`${text}\n]}\n`));
    },
    job.inputs,
    context,
  );
}

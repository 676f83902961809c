// PostGIS writes the code of its system into each geometry, so the rows of one column may differ.
import type { Xy } from '../geometry/centroid.js';
import { findSystem } from './declared.js';
import { positionIn } from './reproject.js';
import { isPlain, type System, UnusableSystem } from './system.js';

const MOST_CODES = 256;
const systems = new Map<number, System | 'plain' | 'unusable'>();

function lookUp(srid: number): System | 'plain' | 'unusable' {
  try {
    const system = findSystem(srid);
    return system && !isPlain(system) ? system : 'plain';
  } catch (error) {
    if (error instanceof UnusableSystem) return 'unusable';
    throw error;
  }
}

/** Longitude and latitude, or undefined for a system that is not read. What is no place on Earth is infinite. */
export function fromSrid(srid: number, xy: Xy): Xy | undefined {
  if (systems.size > MOST_CODES) systems.clear();
  const system = systems.get(srid) ?? lookUp(srid);
  systems.set(srid, system);
  if (system === 'unusable') return undefined;
  if (system === 'plain' || Number.isNaN(xy[0] + xy[1])) return xy;
  const [lat, lon] = positionIn(system, xy[0], xy[1]) ?? [Number.POSITIVE_INFINITY, Number.POSITIVE_INFINITY];
  return [lon, lat];
}

import type { Cluster } from '../result.js';
import { bestKnownTown, nearestTown, type Town } from './gazetteer.js';
import { type Measured, spreadKm } from './landmark.js';
import { arcKm, compassPoint } from './sphere.js';

/** Beyond this a centre is no longer "in" its nearest town. */
const FAR_KM = 25;
/** A smaller cluster looks this far for a landmark, so that one in a city's outskirts gets the city. */
const LEAST_SPREAD_KM = 10;

function nameFrom({ name, region, lat, lon }: Town, position: readonly number[], farKm: number): string {
  const km = arcKm([lat, lon], position);
  return `${km > farKm ? `${Math.round(km)} km ${compassPoint([lat, lon], position)} of ` : ''}${name}, ${region}`;
}

/** As in "Lakewood, NJ 08701", "Lyon, France" or "310 km SW of Hilo, HI 96720". */
export function placeName(position: readonly number[]): string {
  return nameFrom(nearestTown(position[0], position[1]), position, FAR_KM);
}

/** As in "Paris, France" or "Denver, CO". A town beyond the cluster's spread comes with its distance. */
export function landmarkName(position: readonly number[], spread: number): string {
  const town = bestKnownTown(position[0], position[1], Math.max(LEAST_SPREAD_KM, spread));
  return nameFrom({ ...town, region: town.region.replace(/ \d{5}$/, '') }, position, Math.max(FAR_KM, spread));
}

/** Sets `place` and `landmark` on clusters whose centres are positions. */
export function namePlaces(clusters: readonly Cluster[], measured: Measured): void {
  for (const cluster of clusters) {
    cluster.place = placeName(cluster.center);
    cluster.landmark = landmarkName(cluster.center, spreadKm(cluster, measured));
    namePlaces(cluster.subclusters ?? [], measured);
  }
}

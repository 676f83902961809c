// The sentences and figures that the page and the picture share.

import type { Unit } from '../../result.js';
import { counted, figure, grouped, percent } from '../../text/format.js';
import type { Findings, View, ViewCluster } from '../report.js';

const DISTANCES = {
  'great-circle': 'great-circle distance',
  euclidean: 'Euclidean distance',
  chord: 'chord distance',
  cosine: 'cosine distance',
};

export function lengthText(value: number, unit: Unit): string {
  if (unit === 'km') return value > 0 && value < 1 ? `${figure(1000 * value, 3)} m` : `${figure(value, 3)} km`;
  return figure(value, 3) + (unit === 'deg' ? '°' : '');
}

export function costUnit(unit: Unit): string {
  return unit === 'none' ? '' : ` (${unit}²)`;
}

/** As in 950, 12.4k or 3.1M. */
export function compact(value: number): string {
  const power = Math.floor(Math.log10(Math.abs(value)) / 3);
  if (power > 4) return value.toExponential(2).replace(/\.?0*e\+/, 'e');
  return power >= 1 ? `${figure(value / 1000 ** power, 3)}${' kMBT'[power]}` : figure(value, 3);
}

export function degreesText(value: number, [plus, minus]: 'NS' | 'EW', decimals: number): string {
  const size = Math.abs(value).toFixed(decimals);
  return `${size}°${Number(size) % 180 === 0 ? '' : value > 0 ? plus : minus}`;
}

/** For a position, or one or two columns. */
export function centerText({ plane, columns }: Findings, { center, radius }: ViewCluster, view: View): string {
  if (plane)
    return center.map((value, at) => `${center.length === 1 ? columns[0] : 'xy'[at]} = ${figure(value)}`).join(', ');
  const decimals = radius > 0 && radius < (view.unit === 'km' ? 50 : 0.5) ? 4 : 2;
  return `${degreesText(center[0], 'NS', decimals)} ${degreesText(center[1], 'EW', decimals)}`;
}

/** How many standard deviations each of a centre's columns lies from the mean of all rows. */
export function standardScores({ spread }: Findings, { center }: ViewCluster): number[] {
  return center.map((value, at) => (spread?.deviation[at] ? (value - spread.mean[at]) / spread.deviation[at] : 0));
}

/** A place, or what most sets the cluster apart. */
export function nameOf(report: Findings, cluster: ViewCluster, view: View): string {
  if (cluster.place) return cluster.place;
  if (report.plane?.kind !== 'components') return centerText(report, cluster, view);
  if (!report.spread) return `Cluster ${cluster.id}`;
  const scores = standardScores(report, cluster);
  const striking = [...scores.keys()]
    .sort((a, b) => Math.abs(scores[b]) - Math.abs(scores[a]))
    .filter((column) => Math.abs(scores[column]) >= 0.25)
    .slice(0, 2);
  return striking.map((at) => `${scores[at] > 0 ? 'high' : 'low'} ${report.columns[at]}`).join(', ') || 'near the mean';
}

/** The town alone, for a map: "Lakewood" of "Lakewood, NJ 08701", and "near Hilo" of "60 km SW of Hilo, HI". */
export function shortPlace({ place }: ViewCluster): string | undefined {
  const [, km, bearing, town] = place?.match(/^(?:([\d,]+) km (\w+) of )?([^,]*)/) ?? [];
  if (!km) return town;
  const distance = Number(km.replaceAll(',', ''));
  return distance <= 100 ? `near ${town}` : `${distance > 400 ? `${km} km ` : ''}${bearing} of ${town}`;
}

export function shareOf(view: View, { size }: ViewCluster): string {
  return percent(size / (view.clusters.reduce((sum, cluster) => sum + cluster.size, 0) || 1));
}

export function distanceText({ plane, columns }: Findings, view: View): string {
  if (plane) return counted(columns.length, 'column');
  return DISTANCES[view.distance] + (view.distance === 'euclidean' ? ' in degrees' : '');
}

/** The line under the title. */
export function summaryOf(report: Findings): string {
  const { views, series, comparison } = report;
  const [first] = views;
  if (comparison) {
    const { pairs, unit, rows, adjustedRand } = comparison;
    const farthest = pairs.reduce((most, { distance }) => Math.max(most, distance), 0);
    const apart = farthest > 0 ? `at most ${lengthText(farthest, unit)} apart` : 'in the same places';
    const parts = [`${counted(pairs.length, 'pair')} of centres, ${apart}`];
    if (rows) parts.push(`adjusted Rand index ${adjustedRand?.toFixed(3)} on ${counted(rows.used, 'row')}`);
    return parts.join(' · ');
  }
  const used = series ? views.reduce((sum, { rows }) => sum + rows.used, 0) : first.rows.used;
  const parts = [counted(used, 'row') + (series ? ` in ${counted(views.length, 'group')}` : '')];
  if (report.kind === 'predict') parts[0] += ' assigned to a saved model';
  if (first.clusters.some(({ size, weight }) => size !== weight)) parts.push('weighted');
  parts.push(distanceText(report, first));
  if (report.sweep)
    parts.push(`k from ${first.clusters.length} to ${grouped(views[views.length - 1].clusters.length)}`);
  return parts.join(' · ');
}

export function suggestionOf({ suggested, clear, reason }: NonNullable<Findings['sweep']>): string {
  return `${clear ? 'Suggested' : 'Best guess'}: k = ${suggested}. ${reason}`;
}

export function creditOf({ credit, plane }: Findings): string {
  const parts = credit ? [`Data: ${credit.replace(/\.$/, '')}.`] : [];
  if (!plane) parts.push('Outlines: Natural Earth, US Census Bureau. Towns: GeoNames (CC BY 4.0). Equal-area map.');
  return [...parts, 'Made with geocluster.'].join(' ');
}

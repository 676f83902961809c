// The sentences and figures that the page and the picture share.

import type { Unit } from '../../result.js';
import { counted, figure, grouped, percent, shorten } from '../../text/format.js';
import { type Costed, costUnitOf, limitPhrases, meanDistanceOf, shareText } from '../../text/results.js';
import type { Findings, View, ViewCluster } from '../report.js';
import { strengthOf, type Trait, traitsOf } from './traits.js';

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

export const costUnit = (costed: Costed): string => (costUnitOf(costed) ? ` (${costUnitOf(costed)})` : '');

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

/** As in "high MAXSIZE, carrier AA 92%". */
export function traitsText(report: Findings, cluster: ViewCluster, view: View): string {
  const phrase = ({ name, isShare, of, score }: Trait): string =>
    isShare
      ? `${name} ${shareText(of(cluster))}`
      : `${Math.abs(score(cluster)) >= 2 ? 'very ' : ''}${score(cluster) > 0 ? 'high' : 'low'} ${name}`;
  const striking = traitsOf(report, view)
    .filter((trait) => strengthOf(trait, cluster) >= 0.25)
    .sort((a, b) => strengthOf(b, cluster) - strengthOf(a, cluster));
  return striking.slice(0, 2).map(phrase).join(', ') || 'near the mean';
}

/** A landmark is only near the centre, unless it is the place too or comes with its distance. */
function townOf({ landmark, place }: ViewCluster): string | undefined {
  if (!landmark || place?.startsWith(landmark)) return place;
  return /^\d+ km /.test(landmark) ? landmark : `near ${landmark}`;
}

/** A site's name, a town, or what most sets the cluster apart. */
export function nameOf(report: Findings, cluster: ViewCluster, view: View): string {
  const name = cluster.site?.name || townOf(cluster);
  if (name) return name;
  if (!view.overlapping) return centerText(report, cluster, view);
  return report.spread ? traitsText(report, cluster, view) : `Cluster ${cluster.id}`;
}

/** For a map: "Lakewood" of "Lakewood, NJ 08701", and "near Hilo" of "60 km SW of Hilo, HI". */
export function shortName(cluster: ViewCluster): string | undefined {
  if (cluster.site?.name) return shorten(cluster.site.name, 28);
  const [, km, bearing, town] = townOf(cluster)?.match(/^(?:([\d,]+) km (\w+) of )?([^,]*)/) ?? [];
  if (!km) return town;
  const distance = Number(km.replaceAll(',', ''));
  return distance <= 100 ? `near ${town}` : `${distance > 400 ? `${km} km ` : ''}${bearing} of ${town}`;
}

/** The line under a cluster's name. */
export function detailOf(cluster: ViewCluster, view: View): string {
  const { size, load, meanDistance, subclusters } = cluster;
  const loaded = load !== undefined && view.clusters.some((each) => each.load !== each.size);
  return [
    counted(size, 'row'),
    loaded ? `load ${compact(load)}` : shareOf(view, cluster),
    meanDistance !== undefined && `mean ${lengthText(meanDistance, view.unit)}`,
    subclusters && counted(subclusters.length, 'subcluster'),
  ]
    .filter(Boolean)
    .join(' · ');
}

/** What the marks of sites and limits mean. Empty where there are none. */
export function keyOf({ candidates, plane }: Findings, { clusters, limits, unit, overlapping }: View): string {
  const some = candidates && candidates.shown.length < candidates.count;
  const which = some ? `${grouped(candidates.shown.length)} of the ${grouped(candidates.count)}` : 'the';
  const circled = limits?.maxRadius !== undefined && !overlapping && plane?.kind !== 'histogram';
  return [
    clusters.some(({ fixed }) => fixed) && 'Squares are fixed centres.',
    clusters.some(({ site, fixed }) => site && !fixed) && 'Discs are chosen sites.',
    candidates && `Small diamonds are ${which} unused sites.`,
    circled && `Circles have a radius of ${lengthText(limits.maxRadius as number, unit)}.`,
    overlapping && !plane && 'Clusters overlap, so there are no borders: a spot has the colour of most of its rows.',
  ]
    .filter(Boolean)
    .join(' ');
}

export function shareOf(view: View, { size }: ViewCluster): string {
  return percent(size / (view.clusters.reduce((sum, cluster) => sum + cluster.size, 0) || 1));
}

export function distanceText({ plane, columns, categories = [], geoWeight }: Findings, view: View): string {
  const count = columns.length + categories.length;
  if (geoWeight !== undefined) return `position (geo weight ${geoWeight}) and ${counted(count - 2, 'column')}`;
  if (plane) return counted(count, 'column') + (view.distance === 'cosine' ? `, ${DISTANCES.cosine}` : '');
  return DISTANCES[view.distance] + (view.distance === 'euclidean' ? ' in degrees' : '');
}

/** The objective and limits. Those figures that differ from view to view are given only where there is one. */
function planningPhrases({ views, kind }: Findings): string[] {
  const [{ minimize, clusters, limits, covered, unit }] = views;
  const mean = views.length === 1 ? meanDistanceOf(clusters) : undefined;
  const met = { limits, covered: views.length === 1 ? covered : limits?.cover };
  return [
    ...(minimize === 'distance' ? ['least total distance'] : []),
    ...(kind === 'predict' ? [] : limitPhrases(met, (length) => lengthText(length, unit))),
    ...(mean === undefined ? [] : [`mean distance ${lengthText(mean, unit)}`]),
  ];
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
  parts.push(distanceText(report, first), ...planningPhrases(report));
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

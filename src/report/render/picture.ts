// Lays out the picture of each kind of result.
import { counted } from '../../text/format.js';
import { speedUpChart, sweepChart, sweepCurves } from '../draw/charts.js';
import { paintDensity, type Shading } from '../draw/density.js';
import { KEYS_HEIGHT } from '../draw/keys.js';
import { drawPanel, type PanelOptions } from '../draw/panel.js';
import { profileCaption, profileChart, profileExtent } from '../draw/profile.js';
import { clusterScene, pairScene, type Scene, trackScene } from '../draw/scene.js';
import { fitText, SOFT_INK } from '../draw/surface.js';
import { flatViewport, overviewOf } from '../draw/viewport.js';
import { creditOf, distanceText, keyOf, suggestionOf, summaryOf, traitsText } from '../draw/wording.js';
import type { Point, Report, SpeedUps, View } from '../report.js';
import { clusterEntries, drawLegend, ENTRY_HEIGHT, type Entry, pairEntries } from './legend.js';
import { BODY, HEADING, MARGIN, Sheet } from './sheet.js';

const WIDTH = 1200;
const GAP = 20;
const SIDE_LEGEND = 290;
const OVERVIEW_HEIGHT = 190;
const MOST_SMALL_PANELS = 12;

function aspectOf({ bounds: [min, max], plane }: Report): number {
  return plane ? (plane.kind === 'histogram' ? 2.4 : 1.45) : (max[0] - min[0]) / (max[1] - min[1]);
}

const heightFor = (report: Report, width: number): number =>
  Math.round(width / Math.min(2.4, Math.max(1.05, aspectOf(report))));

function addPanel(
  sheet: Sheet,
  report: Report,
  scene: Scene,
  x: number,
  [width, height]: Point,
  options?: PanelOptions,
) {
  const { surface } = sheet;
  surface.at([x, sheet.y], () => drawPanel(surface, flatViewport(report, width, height), report, scene, options));
}

function addLegendRows(sheet: Sheet, entries: Entry[]): void {
  const columns = entries.length % 4 !== 0 && entries.length % 3 === 0 && entries.length < 12 ? 3 : 4;
  const rows = Math.min(entries.length > 24 ? 3 : 6, Math.ceil(entries.length / columns));
  drawLegend(sheet.surface, entries, [MARGIN, sheet.y], sheet.inner, [columns, rows]);
  sheet.y += rows * ENTRY_HEIGHT + 6;
}

/** The legend goes under a wide panel and beside any other. */
function addMainPanel(sheet: Sheet, report: Report, scene: Scene, entries: Entry[]): void {
  if (report.plane?.kind === 'none') {
    addLegendRows(sheet, entries);
    return;
  }
  const overview = overviewOf(report);
  if (aspectOf(report) < 1.5 || overview) {
    const width = sheet.inner - SIDE_LEGEND - GAP;
    const [side, reserved] = [MARGIN + width + GAP, overview ? OVERVIEW_HEIGHT + 30 : 0];
    const height = Math.max(heightFor(report, width), Math.min(800, entries.length * ENTRY_HEIGHT + reserved));
    addPanel(sheet, report, scene, MARGIN, [width, height]);
    const rows = Math.floor((height - reserved) / ENTRY_HEIGHT);
    drawLegend(sheet.surface, entries, [side, sheet.y + 2], SIDE_LEGEND + 16, [1, rows]);
    sheet.y += height - OVERVIEW_HEIGHT;
    if (overview) {
      sheet.surface.text('All centres', [side, sheet.y - 14], HEADING);
      addPanel(sheet, overview, scene, side, [SIDE_LEGEND, OVERVIEW_HEIGHT], { bare: true });
    }
    sheet.y += OVERVIEW_HEIGHT + KEYS_HEIGHT + GAP / 2;
    return;
  }
  const height = heightFor(report, sheet.inner);
  addPanel(sheet, report, scene, MARGIN, [sheet.inner, height]);
  sheet.y += height + KEYS_HEIGHT + GAP / 2;
  addLegendRows(sheet, entries);
}

/** One dot size and one range of shades for all panels, so that they can be compared. */
function sharedShading(report: Report, scenes: Scene[], [width, height]: Point): Shading | undefined {
  const viewport = flatViewport(report, width, height);
  const densities = scenes.flatMap(({ density }) => density ?? []);
  if (densities.length === 0) return undefined;
  const radii = densities.map((density) => paintDensity(viewport, density, 1).radius).sort((a, b) => a - b);
  const radius = radii[radii.length >> 1];
  return { radius, most: Math.max(...densities.map((density) => paintDensity(viewport, density, 1, { radius }).most)) };
}

function addSmallPanels(sheet: Sheet, report: Report, panels: { scene: Scene; caption: string }[], columns: number) {
  const width = Math.floor((sheet.inner - GAP * (columns - 1)) / columns);
  const size: Point = [width, heightFor(report, width)];
  const scenes = panels.map(({ scene }) => scene);
  const options = { bare: columns > 2, shading: sharedShading(report, scenes, size) };
  for (let start = 0; start < panels.length; start += columns) {
    sheet.y += 24;
    for (const [column, { scene, caption }] of panels.slice(start, start + columns).entries()) {
      const x = MARGIN + column * (width + GAP);
      sheet.surface.text(fitText(sheet.surface, caption, HEADING, width), [x, sheet.y - 14], HEADING);
      addPanel(sheet, report, scene, x, size, options);
    }
    sheet.y += size[1] + (options.bare ? 0 : KEYS_HEIGHT) + GAP / 2;
  }
  sheet.y += GAP / 2;
}

function addProfile(sheet: Sheet, report: Report, view: View): void {
  if (!report.spread) return;
  const { height, clusters } = profileExtent(report, view);
  sheet.paragraph('Profile of the centres', HEADING);
  sheet.paragraph(profileCaption(report, view), BODY);
  const width = Math.min(sheet.inner, 160 + 170 * clusters);
  sheet.chart([MARGIN, sheet.y], width, height, (room) => profileChart(room, report, view));
  sheet.y += height + GAP;
}

function addKey(sheet: Sheet, report: Report, view: View): void {
  const key = keyOf(report, view);
  if (!key) return;
  sheet.paragraph(key, BODY);
  sheet.y += GAP / 2;
}

const smallColumns = (count: number): number => (count === 2 ? 2 : count % 4 === 0 || count > 9 ? 4 : 3);

/** On one map, a scattered cluster hides under those with more rows. */
function addEachAlone(sheet: Sheet, report: Report, view: View): void {
  const { length } = view.clusters;
  if (report.plane || !view.overlapping || length < 2 || length > MOST_SMALL_PANELS) return;
  const panels = view.clusters.map((cluster, index) => {
    const scene = clusterScene(report, view, index);
    return {
      scene: { ...scene, markers: scene.markers.filter(({ faded }) => !faded) },
      caption: `${cluster.id}: ${traitsText(report, cluster, view)}`,
    };
  });
  addSmallPanels(sheet, report, panels, Math.max(3, smallColumns(length)));
}

function addFit(sheet: Sheet, report: Report, view: View): void {
  addMainPanel(sheet, report, clusterScene(report, view), clusterEntries(report, view));
  addKey(sheet, report, view);
  addProfile(sheet, report, view);
  addEachAlone(sheet, report, view);
}

function addSweep(sheet: Sheet, report: Report, sweep: NonNullable<Report['sweep']>): void {
  const view = report.views.find(({ clusters }) => clusters.length === sweep.suggested) ?? report.views[0];
  const curves = sweepCurves(report);
  const width = Math.floor(sheet.inner / curves.length);
  for (const [column, curve] of curves.entries()) {
    const x = MARGIN + column * width;
    sheet.surface.text(curve.title, [x, sheet.y + 8], HEADING);
    sheet.surface.text(curve.hint, [x, sheet.y + 26], { ...BODY, size: 11.5 });
    sheet.chart([x - 8, sheet.y + 34], width, 190, (room) => sweepChart(room, report, curve, view));
  }
  sheet.y += 236;
  sheet.paragraph(suggestionOf(sweep), HEADING);
  sheet.y += 8;
  addFit(sheet, report, view);
}

function addSeries(sheet: Sheet, report: Report): void {
  const { views } = report;
  const last = views[views.length - 1];
  const drawn = report.plane?.kind !== 'none';
  sheet.paragraph(last.name + (drawn ? `, with the track of each centre from ${views[0].name}` : ''), HEADING);
  sheet.y += 6;
  addMainPanel(sheet, report, trackScene(report, last), clusterEntries(report, last));
  addKey(sheet, report, last);
  addProfile(sheet, report, last);
  if (views.length === 1 || !drawn) return;
  const count = Math.min(views.length, MOST_SMALL_PANELS);
  const shown = Array.from({ length: count }, (_, at) => views[Math.round((at * (views.length - 1)) / (count - 1))]);
  const panels = shown.map((view) => ({
    scene: clusterScene(report, view),
    caption: `${view.name} · ${counted(view.rows.used, 'row')}`,
  }));
  addSmallPanels(sheet, report, panels, smallColumns(count));
  const which = count < views.length ? `${count} of the ${views.length} groups, evenly spaced, ` : 'Every group, ';
  sheet.paragraph(`${which}on one scale of shades.`, BODY);
}

function addComparison(sheet: Sheet, report: Report): void {
  if (report.plane?.kind === 'none') {
    addLegendRows(sheet, pairEntries(report));
    return;
  }
  const panels = report.views.map((view, side) => ({
    scene: clusterScene(report, view),
    caption: `${'AB'[side]}: ${view.name} · ${distanceText(report, view)}`,
  }));
  addSmallPanels(sheet, report, panels, 2);
  sheet.paragraph('Both: A with filled centres and solid borders, B with hollow centres and dashed borders', HEADING);
  sheet.y += 6;
  addMainPanel(sheet, report, pairScene(report), pairEntries(report));
}

export function layOutReport(report: Report): Sheet {
  const sheet = new Sheet(WIDTH, report.title);
  sheet.paragraph(summaryOf(report), { ...BODY, size: 14 });
  sheet.y += 14;
  if (report.sweep) addSweep(sheet, report, report.sweep);
  else if (report.series) addSeries(sheet, report);
  else if (report.comparison) addComparison(sheet, report);
  else addFit(sheet, report, report.views[0]);
  sheet.paragraph(creditOf(report), { size: 10.5, color: SOFT_INK });
  return sheet;
}

export function layOutSpeedUps(speedUps: SpeedUps): Sheet {
  const sheet = new Sheet(800, 'Speed-up by thread count');
  if (speedUps.subtitle) sheet.paragraph(speedUps.subtitle, { ...BODY, size: 14 });
  sheet.chart([MARGIN - 10, sheet.y], sheet.inner + 10, 400, (room) => speedUpChart(room, speedUps));
  sheet.y += 410;
  const key = `Solid: measured, against one thread. Dashed: the ideal on ${counted(speedUps.cores, 'core')}.`;
  sheet.paragraph(`${key} Made with geocluster.`, { size: 11.5, color: SOFT_INK });
  return sheet;
}

// The maps of a page, each tied to the reader's choice.
import { counted } from '../../text/format.js';
import { flatBox, padded } from '../draw/bounds.js';
import { cellsOf, clusterScene, ownersIn, pairScene, trackScene } from '../draw/scene.js';
import { inside, overviewOf } from '../draw/viewport.js';
import { detailOf, distanceText, keyOf, lengthText, nameOf } from '../draw/wording.js';
import type { Point, Report, View } from '../report.js';
import { Camera } from './camera.js';
import type { Choice } from './choice.js';
import { button, element } from './dom.js';
import { type Subject, Viewer } from './viewer.js';

function describeCluster(report: Report, view: View, index: number): string {
  const cluster = view.clusters[index];
  return `${cluster.id}: ${nameOf(report, cluster, view)}\n${detailOf(cluster, view)}`;
}

function describePair({ comparison }: Report, index: number): string {
  const { pairs, unit } = comparison as NonNullable<Report['comparison']>;
  const { a, b, distance } = pairs[index];
  return `A ${a} and B ${b}, ${lengthText(distance, unit)} apart`;
}

function linkedViewer(
  report: Report,
  camera: Camera,
  choice: Choice,
  caption: HTMLElement,
  subject: Omit<Subject, 'choose'>,
): Viewer {
  const viewer = new Viewer(report, camera, { ...subject, choose: (chosen) => choice.toggle(chosen) }, caption);
  choice.watch(() => viewer.refresh());
  return viewer;
}

/** All of a cluster's rows, with a margin. */
function targetOf(report: Report, view: View, chosen: number) {
  const cells = cellsOf(report, view);
  const { at } = view.clusters[chosen];
  const owners = cells && ownersIn(report, view);
  const box = flatBox(report.basemap?.lens, [at], cells ? [cells] : [], (_, cell) => owners?.[cell] === chosen);
  const [min, max] = report.bounds;
  return { box: padded(box, 0.1, [0, 1].map((axis) => (max[axis] - min[axis]) / 200) as Point), center: at };
}

export function fitPanel(report: Report, choice: Choice): HTMLElement {
  const camera = new Camera(report);
  const status = element('span', { role: 'status' });
  const caption = element('p', {}, status);
  const viewer = linkedViewer(report, camera, choice, caption, {
    label: report.plane ? 'Chart of the clusters' : 'Map of the clusters',
    scene: () => (report.series ? trackScene : clusterScene)(report, choice.view, choice.chosen),
    choiceOfCell: (cell) => ownersIn(report, choice.view)[cell],
    describe: (index) => describeCluster(report, choice.view, index),
  });
  const zoomToChosen = () =>
    camera.fit(viewer.size, choice.chosen === undefined ? undefined : targetOf(report, choice.view, choice.chosen));
  const actions = [button({}, zoomToChosen, 'Zoom to it'), button({}, () => choice.toggle(undefined), 'Show all')];
  caption.append(...actions);
  const nested = choice.view.clusters.some(({ subclusters }) => subclusters);
  let before: number | undefined;
  let away = false;
  choice.watch(() => {
    const { chosen, view } = choice;
    const hint =
      `Choose a cluster here or in the table to ${nested ? 'open its subclusters' : 'isolate it'}. ${keyOf(report, view)}`.trim();
    status.textContent =
      chosen === undefined ? hint : `Cluster ${chosen}: ${counted(view.clusters[chosen].size, 'row')}`;
    for (const action of actions) action.hidden = chosen === undefined;
    const pixel = chosen === undefined ? undefined : camera.viewport(viewer.size).project(view.clusters[chosen].at);
    const unseen = chosen !== undefined && !(pixel && inside([[0, 0], viewer.size], pixel));
    // Having gone to a cluster, the map comes back when it is let go.
    if (chosen !== before && (nested || unseen || away)) {
      zoomToChosen();
      away = chosen !== undefined;
    }
    before = chosen;
  });
  return viewer.root;
}

/** A small map of every centre, where the main one is a close-up. */
export function overviewPanel(report: Report, choice: Choice): HTMLElement | undefined {
  const overview = overviewOf(report);
  if (!overview) return undefined;
  const { root } = linkedViewer(overview, new Camera(overview), choice, element('h2', {}, 'All centres'), {
    label: 'Map of all centres',
    scene: () =>
      report.comparison ? pairScene(report, choice.chosen) : clusterScene(report, choice.view, choice.chosen),
    choiceOfCell: () => undefined,
    describe: (index) =>
      report.comparison ? describePair(report, index) : describeCluster(report, choice.view, index),
  });
  root.classList.add('overview');
  return root;
}

/** The two models side by side, then both on one map. A choice is a pair. */
export function comparisonPanels(report: Report, choice: Choice): { sides: HTMLElement[]; both: HTMLElement } {
  const { pairs } = report.comparison as NonNullable<Report['comparison']>;
  const camera = new Camera(report);
  const describe = (pair: number) => describePair(report, pair);
  const sides = report.views.map((view, index) => {
    const side = index === 0 ? 'a' : 'b';
    const pairOf = new Map(pairs.map((pair, at) => [pair[side], at]));
    const heading = `${side.toUpperCase()}: ${view.name} · ${distanceText(report, view)}`;
    const viewer = linkedViewer(report, camera, choice, element('h2', {}, heading), {
      label: heading,
      scene() {
        const scene = clusterScene(report, view, pairs[choice.chosen ?? -1]?.[side]);
        return {
          ...scene,
          markers: scene.markers.map((marker) => ({ ...marker, choice: pairOf.get(marker.choice ?? -1) })),
        };
      },
      choiceOfCell: (cell) => pairOf.get(ownersIn(report, view)[cell]),
      describe,
    });
    return viewer.root;
  });
  const key = 'A has filled centres and solid borders, B hollow centres and dashed borders. Lines join the pairs.';
  const viewer = linkedViewer(report, new Camera(report), choice, element('p', {}, key), {
    label: 'Both models’ centres',
    scene: () => pairScene(report, choice.chosen),
    choiceOfCell: () => undefined,
    describe,
  });
  return { sides, both: viewer.root };
}

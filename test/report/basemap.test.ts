import { createRequire } from 'node:module';
import { geoCircle, geoContains } from 'd3-geo';
import { feature } from 'topojson-client';
import { expect, test } from 'vitest';
import { drawBasemap } from '../../src/report/draw/basemap.js';
import { flatViewport, globeViewport } from '../../src/report/draw/viewport.js';
import { basemapOf } from '../../src/report/render/atlas.js';
import { scatter } from './views.js';

const topology = createRequire(import.meta.url)('world-atlas/land-110m.json');
const land = feature(topology, topology.objects.land);
const VIEWS = 40;

/** Undefined near a coast, where two atlases may differ. */
function isLand(point) {
  const around = [
    point,
    ...[1, 2].flatMap((radius) => geoCircle().center(point).radius(radius).precision(45)().coordinates[0]),
  ];
  const answers = new Set(around.map((each) => geoContains(land, each)));
  return answers.size === 1 ? [...answers][0] : undefined;
}

/** Whether the second filled shape, the land over the sea, winds round the middle of the viewport. */
function drawnAsLand(viewport, basemap, detail) {
  const windings = [];
  const path = (trace, { fill }) => {
    if (!fill) return;
    let [start, last, winding] = [[0, 0], [0, 0], 0];
    const lineTo = (x, y) => {
      const [from, to] = [last, [x, y]].map(([across, down]) => [
        across - viewport.width / 2,
        down - viewport.height / 2,
      ]);
      winding += Math.atan2(from[0] * to[1] - from[1] * to[0], from[0] * to[0] + from[1] * to[1]);
      last = [x, y];
    };
    const moveTo = (x, y) => {
      [start, last] = [
        [x, y],
        [x, y],
      ];
    };
    trace({ moveTo, lineTo, closePath: () => lineTo(...start) });
    windings.push(Math.abs(winding) > 1);
  };
  drawBasemap({ path }, viewport, basemap, detail);
  return { land: windings[1], lake: windings[2] };
}

test('thinned coasts keep land and sea where they are, from any side and at any zoom', () => {
  const basemap = basemapOf({ kind: 'world', center: [0, 0] }, { center: [0, 0], radius: 180 });
  const known = scatter(VIEWS, [-180, -89, 180, 89], 7)
    .map((point) => [point, isLand(point)])
    .filter(([, truth]) => truth !== undefined);
  expect(new Set(known.map(([, truth]) => truth)).size).toBe(2);
  const wrong = [];
  for (const [at, [center, truth]] of known.entries()) {
    const lens = { kind: 'azimuthal', center };
    const half = [0.6, 0.1, 0.005][at % 3];
    const frames = [
      globeViewport(600, 400, center, [1, 3, 20][at % 3]),
      flatViewport(
        {
          basemap: { lens },
          bounds: [
            [-half, -half],
            [half, half],
          ],
        },
        600,
        400,
      ),
    ];
    for (const viewport of frames) {
      const drawn = drawnAsLand(viewport, basemap, at % 2 ? 0.6 : 2.5);
      if (drawn.land !== truth || (drawn.lake && !truth)) wrong.push([center, at, viewport.globe, drawn]);
    }
  }
  expect(wrong).toEqual([]);
});

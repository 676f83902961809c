import { existsSync, readdirSync, readFileSync } from 'node:fs';

import { expect, test } from 'vitest';
import { packagePath } from '../../src/package-path.js';
import { fontsFor } from '../../src/report/render/fonts.js';
import { nativeRasteriser, wasmRasteriser } from '../../src/report/render/rasteriser.js';
import { writeSpeedUpChart } from '../../src/report/speed-up.js';
import { blobs, CITIES, csv } from '../support/blobs.js';
import { geocluster, geoclusterJson } from '../support/cli.js';
import { testContext } from '../support/context.js';
import { scratch } from '../support/scratch.js';

const { path, write } = scratch();
const cities = write(
  'cities.csv',
  csv(
    'lat,lon,year',
    blobs(CITIES, 200, 4).map((row, at) => [...row, 2020 + (at % 2)]),
  ),
);
const SPEED_UPS = {
  rows: [
    { threads: 1, speedUp: 1 },
    { threads: 2, speedUp: 1.87 },
  ],
  cores: 2,
};

const [native, wasm] = [await nativeRasteriser(), await wasmRasteriser()];

/** The dark pixels in the rows of the title, as drawn with no font at all. */
function titleInk(svg) {
  const { pixels, width } = native(svg, { fontFiles: [], zoom: 1, smooth: true }).render();
  return pixels.subarray(0, 4 * width * 60).filter((value, at) => at % 4 === 0 && value < 100).length;
}

function plot(...args) {
  const result = geoclusterJson([...args, '--plot', path('plot.svg')]);
  const svg = readFileSync(path('plot.svg'), 'utf8');
  expect(svg.replace(/base64,[^"]*/g, '')).not.toMatch(/NaN|undefined|<text|<script/);
  return { result, svg, words: svg.match(/<desc>(.*)<\/desc>/)[1] };
}

test('a map has its title, legend, scale and credit, in text that needs no font, and repeats exactly', () => {
  const args = ['kmeans', cities, '-k', 3, '--title', 'Città <b> & Москва שלום', '--model', path('a.json')];
  const { result, svg, words } = plot(...args);
  for (const text of [
    'Città &#60;b&#62; &#38; Москва',
    'GeoNames',
    '200 rows · 33.3%',
    ' km',
    result.clusters[0].landmark,
  ]) {
    expect(words).toContain(text);
  }
  expect(titleInk(svg)).toBeGreaterThan(1000);
  expect(plot(...args).svg).toBe(svg);
});

test('a comparison gives the distance between each pair', () => {
  for (const distance of ['chord', 'euclidean']) {
    geoclusterJson(['kmeans', cities, '-k', 2, '--distance', distance, '--model', path(`${distance}.json`)]);
  }
  const { words } = plot('compare', path('chord.json'), path('euclidean.json'), '--input', cities);
  expect(words.match(/km apart \|/g)).toHaveLength(2);
  expect(words).toContain('adjusted Rand index');
});

test('a series has a panel for each group', () => {
  expect(plot('kmeans', cities, '-k', 3, '--by', 'year').words).toMatch(/2020 · 300 rows.*2021 · 300 rows/);
});

test('a sweep of columns has its curves, components and profile, whatever the columns are called', () => {
  const file = write(
    'wide.csv',
    csv(
      '<a&b>,c,d',
      blobs(
        [
          [0, 0, 0],
          [9, 0, 0],
          [0, 9, 0],
        ],
        100,
        1,
      ),
    ),
  );
  const { words } = plot('sweep', file, '--columns', '1,2,3', '-k', '2..5');
  expect(words).toMatch(/Silhouette.*k = 3.*Component 1.*high &#60;a&#38;b&#62;.*Profile of the centres/);
});

test('the speed-up chart is a PNG for print or an SVG with the measured figures', async () => {
  for (const name of ['speed.png', 'speed.svg']) await writeSpeedUpChart(path(name), SPEED_UPS, testContext());
  const png = readFileSync(path('speed.png'));
  expect([png.toString('latin1', 1, 4), png.readUint32BE(16)]).toEqual(['PNG', 1600]);
  const image = `<image width="800" height="${png.readUint32BE(20) / 2}" href="data:image/png;base64,${png.toString('base64')}"/>`;
  expect(titleInk(`<svg xmlns="http://www.w3.org/2000/svg" width="800" height="60">${image}</svg>`)).toBeGreaterThan(
    1000,
  );
  expect(readFileSync(path('speed.svg'), 'utf8')).toContain('1.87×');
});

test('a character that no font has is reported', async () => {
  const context = testContext();
  await writeSpeedUpChart(
    path('rare.svg'),
    { ...SPEED_UPS, subtitle: 'Old Sogdian \u{10f00}\u{10f01} and \u{30edd}' },
    context,
  );
  expect(context.warnings).toEqual([expect.stringMatching(/No font/)]);
});

test('an interrupted drawing writes nothing', async () => {
  const stop = new AbortController();
  const writing = writeSpeedUpChart(path('stopped.png'), SPEED_UPS, testContext({ signal: stop.signal }));
  setImmediate(() => stop.abort());
  await expect(writing).rejects.toThrow('Interrupted');
  expect(existsSync(path('stopped.png'))).toBe(false);
});

test('the fallback rasteriser draws what the native one does', () => {
  const text =
    '<text y="30" font-family="Inter" font-weight="600" font-size="20">Zürich</text><text y="55" font-family="Inter">שלום</text>';
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="90" height="60">${text}</svg>`;
  const [one, other] = [native, wasm].map((rasteriser) =>
    rasteriser(svg, { ...fontsFor(text), zoom: 2, smooth: false }),
  );
  expect(one.toString().match(/<path/g)).toHaveLength(2);
  expect(other.toString()).toBe(one.toString());
  expect(other.render().pixels.length).toBe(4 * 180 * 120);
});

test('another extension is refused', () => {
  const { status, stderr } = geocluster(['kmeans', cities, '-k', 3, '--plot', path('map.jpg')]);
  expect([status, stderr]).toEqual([2, expect.stringMatching(/\.png or \.svg/)]);
});

test('the drawing libraries are no part of the code that a plain run loads', () => {
  const drawing = (folder) =>
    readdirSync(packagePath('dist', folder)).some((name) =>
      /paint-order|MultiLineString.*Sphere/.test(readFileSync(packagePath('dist', folder, name), 'utf8')),
    );
  expect([drawing('report/chunks'), drawing('chunks')]).toEqual([true, false]);
});

import { statSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { blobs, CITIES, csv } from '../support/blobs.js';
import { geoclusterJson } from '../support/cli.js';
import { scratch } from '../support/scratch.js';
import { badgeColors, column, describeWithBrowser, look, settled, useBrowser } from './browser.js';
import { scatter, WORLD } from './views.js';

const { path, write } = scratch();
const rows = [...blobs(CITIES, 400, 4), ...blobs(CITIES.slice(0, 2), 100, 4, 2), ...blobs([CITIES[0]], 100, 4, 3)];
const cities = write(
  'cities.csv',
  `${csv(
    'lat,lon,year',
    rows.map((row, at) => [...row, 2020 + ((at >> 4) % 3)]),
  )}north,east,2020\n`,
);
const profiles = blobs(
  [
    [0, 0, 0, 0],
    [9, 0, 0, 0],
    [0, 0, 9, 0],
  ],
  300,
  1,
);
const HOSTILE = '</script><img src=x onerror=alert(1)>';

function report(name, ...args) {
  return { result: geoclusterJson([...args, '--report', path(`${name}.html`)]), file: path(`${name}.html`) };
}

describeWithBrowser('the page', () => {
  const open = useBrowser();
  const press = (page, name) => page.getByRole('button', { name, exact: true }).first().click();
  let fit: ReturnType<typeof report>;
  beforeAll(() => {
    fit = report('fit', 'kmeans', cities, '-k', 3, '--model', path('three.json'));
  });

  test('gives the clusters, the row counts, the convergence and the command', async () => {
    const page = await open(fit.file);
    const firstLines = async (number) => (await column(page, number)).map((text) => text.split('\n')[0]);
    expect(await firstLines(2)).toEqual(['near Paris, France', 'near New York City, NY', 'near Tokyo, Japan']);
    expect(await firstLines(3)).toEqual(['600', '500', '400']);
    expect((await page.locator('.counts dd').allInnerTexts()).slice(0, 4)).toEqual(['1,501', '1,500', '0', '1']);
    expect(await page.locator('.convergence circle').count()).toBe(fit.result.iterations);
    expect(await page.locator('code').innerText()).toMatch(/^geocluster kmeans \S+cities.csv .*-k 3/);
    await press(page, 'Rows');
    await page.keyboard.press('Enter');
    expect(await column(page, 1)).toEqual(['2', '1', '0']);
  });

  test('isolates a cluster from the table by keyboard, and from the map by mouse', async () => {
    const page = await open(fit.file);
    const colors = await badgeColors(page);
    const whole = await look(page, colors);
    expect(Math.min(...whole.counts)).toBeGreaterThan(500);
    await page.locator('tbody button').nth(1).press('Enter');
    expect((await look(page, colors)).counts.map((count, id) => count > whole.counts[id] / 10)).toEqual([
      false,
      true,
      false,
    ]);
    await page.keyboard.press('Escape');
    expect((await look(page)).digest).toBe(whole.digest);
    await page.locator('canvas').click({ position: whole.spots[2] });
    expect(await page.locator('.chosen .badge').innerText()).toBe('2');
  });

  test('zooms, pans and goes back, and becomes a globe that turns', async () => {
    const page = await open(fit.file);
    const canvas = page.locator('canvas');
    const seen = [(await look(page)).digest];
    const drag = async () => {
      await page.mouse.down();
      await page.mouse.move(300, 250);
      await page.mouse.up();
    };
    await canvas.hover();
    for (const act of [
      () => canvas.press('+'),
      () => canvas.press('ArrowLeft'),
      () => press(page, 'Zoom in'),
      () => canvas.hover().then(drag),
    ]) {
      await act();
      seen.push((await look(page)).digest);
    }
    await canvas.press('0');
    expect((await look(page)).digest).toBe(seen[0]);
    await press(page, 'Globe');
    const still = await canvas.evaluate((each) => each.toDataURL());
    await page.waitForFunction((before) => document.querySelector('canvas').toDataURL() !== before, still);
    expect(await page.getByRole('button', { name: 'Turn' }).getAttribute('aria-pressed')).toBe('true');
    await press(page, 'Turn');
    seen.push((await look(page)).digest);
    expect(new Set(seen).size).toBe(6);
  });

  test('of a sweep redraws for the k that is picked, and fits a phone', async () => {
    const { file } = report('sweep', 'sweep', cities, '-k', '1..5');
    const page = await open(file, { viewport: { width: 360, height: 740 } });
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
    expect(await page.locator('.curves svg').count()).toBe(4);
    expect(await column(page, 1)).toHaveLength(3);
    const before = await look(page);
    await page.getByRole('slider').press('End');
    expect(await column(page, 1)).toHaveLength(5);
    expect((await look(page)).digest).not.toBe(before.digest);
    await page.locator('.curves circle').nth(1).click({ force: true });
    expect(await page.locator('output').innerText()).toBe('k = 2');
  });

  test('of a series steps through the groups and opens subclusters', async () => {
    const { file, result } = report('series', 'kmeans', cities, '-k', 3, '--by', 'year', '--subclusters', 2);
    const page = await open(file);
    await page.getByRole('slider').press('ArrowRight');
    expect(await page.locator('output').innerText()).toBe('2021');
    const { clusters } = result.groups[1];
    expect((await column(page, 4)).map(Number.parseFloat)).toEqual(
      clusters.map(({ moved }) => expect.closeTo(moved, -1)),
    );
    await page.locator('tbody tr').nth(1).click();
    expect(await column(page, 1)).toEqual(['0', '1', '1.0', '1.1', '2']);
    const { counts } = await look(page, (await badgeColors(page)).slice(2, 4));
    expect(Math.min(...counts)).toBeGreaterThan(1500);
  });

  test('of a comparison links three maps to the pairs, with or without input', async () => {
    const centers = [{ center: [36, 139] }, { center: [45, -30] }];
    const bare = write(
      'two.json',
      JSON.stringify({ format: 1, distance: 'euclidean', columns: ['lat', 'lon'], clusters: centers }),
    );
    for (const input of [['--input', cities], []]) {
      const { file, result } = report('compare', 'compare', path('three.json'), bare, ...input);
      const page = await open(file);
      expect(await column(page, 3)).toEqual(result.pairs.map(({ b }) => `${b}`));
      expect(await page.locator('main').innerText()).not.toMatch(/NaN|undefined/);
      const digests = () => Promise.all([0, 1, 2].map(async (index) => (await look(page, [], index)).digest));
      const before = await digests();
      await page.locator('tbody tr').first().click();
      expect((await digests()).filter((digest) => before.includes(digest))).toEqual([]);
    }
  });

  test('of many columns shows components and profiles, and keeps the user’s text as text', async () => {
    const file = write('wide.csv', csv(`${HOSTILE},b,c,d`, profiles));
    const page = await open(report('wide', 'kmeans', file, '--columns', '1,2,3,4', '-k', 3, '--title', HOSTILE).file);
    expect(Math.min(...(await look(page, await badgeColors(page))).counts)).toBeGreaterThan(1000);
    expect(await page.locator('.profile rect').count()).toBe(12);
    expect([await page.title(), await page.locator('h1').innerText()]).toEqual([HOSTILE, HOSTILE]);
    expect(await page.locator('tbody').innerText()).toContain(`high ${HOSTILE}`);
    expect(await page.locator('img').count()).toBe(0);
  });

  test.each(['a', 'a,c'])('of the columns %s draws every cluster', async (columns) => {
    const file = write('narrow.csv', csv('a,b,c,d', profiles));
    const page = await open(report('narrow', 'kmeans', file, '--columns', columns, '-k', 2).file);
    expect(Math.min(...(await look(page, await badgeColors(page))).counts)).toBeGreaterThan(1000);
  });

  test('stays under 5 MB with more rows than cells', async () => {
    const file = write(
      'many.csv',
      csv(
        'lon,lat',
        scatter(400_000, WORLD).map((point) => point.map((value) => value.toFixed(4))),
      ),
    );
    const many = report('many', 'predict', path('three.json'), file).file;
    expect(statSync(many).size).toBeLessThan(5e6);
    const page = await open(many);
    await settled(page);
    expect(await page.locator('header p').innerText()).toMatch(/^400,000 rows assigned/);
  });
});

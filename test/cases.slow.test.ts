import { existsSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { geocluster } from './support/cli.js';
import { describeWithSharedData, sharedPath } from './support/requires.js';
import { scratch } from './support/scratch.js';

const { write } = scratch();
const casesIn = (name) => (existsSync(sharedPath(name)) ? JSON.parse(readFileSync(sharedPath(name), 'utf8')) : []);
const cases = [...casesIn('cases.json'), ...casesIn('field-cases.json')];

function expectCenters(clusters, wanted, within) {
  const left = clusters.map(({ center }) => center);
  for (const center of wanted) {
    const match = left.findIndex((found) => center.every((value, axis) => Math.abs(found[axis] - value) <= within));
    expect(match, `${center} among ${JSON.stringify(left)}`).not.toBe(-1);
    left.splice(match, 1);
  }
}

describeWithSharedData('the acceptance cases', () => {
  test('there are cases of every topic', () => {
    expect(new Set(cases.map(({ topic }) => topic))).toEqual(
      new Set(['core', 'quality', 'input', 'position', 'rows', 'folders', 'messages', 'values']),
    );
  });

  for (const [index, { topic, name, file, input, args, expect: wanted }] of cases.entries()) {
    test(`${topic}: ${name}`, () => {
      const path = file ? sharedPath('data', file) : write(`case-${index}.csv`, input);
      const { status, stdout, stderr } = geocluster(['kmeans', path, ...args, '--json']);
      if (wanted.fails || (wanted.orFails && status !== 0)) {
        expect(status).not.toBe(0);
        expect(stderr).toMatch(new RegExp(wanted.fails ?? wanted.orFails));
        return;
      }
      expect(status, stderr).toBe(0);
      const { rows, clusters, sse, groups } = JSON.parse(stdout);
      expect(rows.read).toBe(rows.used + rows.filtered + rows.rejected);
      for (const count of ['used', 'filtered', 'rejected'])
        if (count in wanted) expect(rows[count]).toBe(wanted[count]);
      if (wanted.centers) expectCenters(clusters, wanted.centers, wanted.within ?? (file ? 1e-4 : 1e-6));
      if ('sse' in wanted) expect(Math.abs(sse - wanted.sse)).toBeLessThanOrEqual(1e-6 * wanted.sse);
      if ('sseAtMost' in wanted) expect(sse).toBeLessThanOrEqual(wanted.sseAtMost);
      if (wanted.keys) expect(groups.map(({ key }) => key)).toEqual(wanted.keys);
      if (wanted.neverWarns) expect(stderr).not.toMatch(new RegExp(wanted.neverWarns));
      if (wanted.warns) expect(stderr).toMatch(new RegExp(wanted.warns));
    });
  }
});

// The built package as another project imports it.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { describe, expect, it } from 'vitest';
import { packagePath } from '../../src/package-path.js';
import { blobs, CITIES, positions } from '../support/blobs.js';
import { describeIf } from '../support/requires.js';
import { scratch } from '../support/scratch.js';
import { describeWithWasm } from '../support/wasm.js';
import { linkProject } from './project.js';

const files = scratch();
linkProject(files.folder);
const library = await import(pathToFileURL(packagePath('dist', 'index.js')).href);

const node = (...args) =>
  spawnSync(process.execPath, args, { cwd: files.folder, encoding: 'utf8', env: { ...process.env, FORCE_COLOR: '0' } });

describe('the examples in docs/library.md', () => {
  const page = readFileSync(packagePath('docs', 'library.md'), 'utf8');
  const examples = [...page.matchAll(/```js\n(.*?)```/gs)].map(([, code], at) => [at + 1, code]);

  it.each(examples)('example %i prints what its comments say, and nothing else', (number, code) => {
    const { stdout, stderr } = node(files.write(`example-${number}.js`, code));
    const promised = [...code.matchAll(/; \/\/ (.*)/g)].map(([, line]) => `${line}\n`);
    expect({ stdout, stderr }).toEqual({ stdout: promised.join(''), stderr: '' });
  });
});

describe('the exported surface', () => {
  const words = (text) => text.trim().split(/\s+/).sort();
  const VALUES = words(`
    compare convert inspect kmeans predict sweep DataError GeoclusterError InterruptedError UsageError`);
  const TYPES = words(`
    Backend Cluster ColumnRef CompareOptions CompareResult ComparedModel ConvertOptions ConvertResult Distance Input
    InputOptions InspectResult KmeansOptions KmeansResult Message MODEL_FORMAT ModelSource PredictOptions PredictResult
    Progress Recipe RowCounts RowLabels RunOptions RunReport ScaleMode Scaling Scores SeriesResult StopRule SweepOptions
    SweepResult Trait Unit Border Category Limits Objective`);

  it('has these values', () => expect(Object.keys(library).sort()).toEqual(VALUES));

  it('declares these names', () => {
    const index = readFileSync(packagePath('dist/types/index.d.ts'), 'utf8');
    const listed = [...index.matchAll(/\{(.*?)\}/gs)].flatMap(([, names]) => names.match(/\w+/g));
    expect(listed.filter((word) => word !== 'type').sort()).toEqual([...VALUES, ...TYPES].sort());
  });

  it('has types that accept right calls and refuse wrong ones', () => {
    const source = `
      import { DataError, kmeans, predict, sweep, type KmeansResult, type SeriesResult } from 'geocluster-kmeans';
      const fit: KmeansResult = await kmeans(['a.csv'], { k: 2, distance: 'chord', onProgress: ({ done }) => done + 1 });
      const series: SeriesResult = await kmeans('a.csv', { k: 2, by: 'year(t)' });
      const labels: Int32Array = (await predict(fit, { lat: [1], lon: new Float32Array(1) }, { labels: true })).labels;
      const code: 'DATA' = new DataError('').code;
      // @ts-expect-error
      await kmeans('a.csv', { k: 2, distance: 'manhattan' });
      // @ts-expect-error
      await sweep('a.csv', {});
      // @ts-expect-error
      fit.labels;`;
    const tsc = packagePath('node_modules', 'typescript', 'bin', 'tsc');
    const settings = ['--noEmit', '--strict', '--module', 'nodenext', '--target', 'es2023'];
    const { status, stdout } = node(tsc, ...settings, files.write('typed.ts', source));
    expect({ status, stdout }).toEqual({ status: 0, stdout: '' });
  });

  it('hides its inner modules', () => {
    const { stderr } = node(files.write('inner.js', "import 'geocluster-kmeans/dist/commands.js';"));
    expect(stderr).toContain('ERR_PACKAGE_PATH_NOT_EXPORTED');
  });
});

for (const [backend, describeBackend] of [
  ['native', describe],
  ['wasm', describeWithWasm],
]) {
  describeBackend(`on the ${backend} backend`, () => {
    const arrays = positions(blobs(CITIES, 15_000, 1));
    const fit = async (input, k, more) => {
      const { run, ...result } = await library.kmeans(input, { k, backend, init: 'kmeans++', maxIter: 10, ...more });
      return result;
    };

    it('overlapping calls give what they give alone, while others fail or are stopped', async () => {
      const calls = [2, 3, 4, 5].flatMap((k) => [() => fit(arrays, k), () => fit(files.path('points.csv'), k)]);
      const alone = [];
      for (const call of calls) alone.push(await call());
      const controller = new AbortController();
      const onProgress = ({ phase }) => phase === 'fit' && controller.abort();
      const [stopped, failed, ...together] = await Promise.all([
        fit(arrays, 40, { signal: controller.signal, onProgress }).catch((error) => error),
        fit({ lat: [1], lon: [2] }, 2).catch((error) => error),
        ...calls.map((call) => call()),
      ]);
      expect(together).toEqual(alone);
      expect(stopped).toBeInstanceOf(library.InterruptedError);
      expect(failed).toBeInstanceOf(library.GeoclusterError);
    });

    it('runs inside a worker thread, and from --eval', () => {
      const call = `console.log((await (await import('geocluster-kmeans')).kmeans('points.csv', { k: 3, backend: '${backend}' })).k);`;
      const inWorker = `new (require('node:worker_threads').Worker)(${JSON.stringify(files.write('worker.js', call))})`;
      expect(node('--eval', inWorker)).toMatchObject({ status: 0, stdout: '3\n' });
      expect(node('--input-type=module', '--eval', call)).toMatchObject({ status: 0, stdout: '3\n' });
    });

    describeIf(process.platform === 'linux', 'it reads /proc, so run it on Linux.')('1,000 calls', () => {
      it('leak no threads, files, mappings or memory', () => {
        const script = files.write('many-calls.js', readFileSync(new URL('many-calls.js', import.meta.url)));
        const { stdout, stderr } = node('--expose-gc', script, backend);
        expect(stderr).toBe('');
        const { before, after } = JSON.parse(stdout);
        expect(after).toMatchObject({ threads: before.threads, descriptors: before.descriptors, fileMappings: 0 });
        // One kind of call that kept a mapping, its arrays or an instance would add 200 mappings or 120 MB.
        expect(after.mappings - before.mappings).toBeLessThan(150);
        expect(after.residentMb - before.residentMb).toBeLessThan(80);
        expect(after.heapMb - before.heapMb).toBeLessThan(4);
      });
    });
  });
}

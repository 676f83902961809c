import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { COMMANDS } from '../../src/commands/index.js';
import { packagePath } from '../../src/package-path.js';
import { blobs, CITIES, csv } from '../support/blobs.js';
import { geocluster, RUN_JS } from '../support/cli.js';
import { scratch } from '../support/scratch.js';

const { folder, path, write } = scratch();
const points = write('points.csv', csv('lat,lon', blobs(CITIES, 3000, 0.01)));
const JOBS = ['kmeans', 'convert', 'inspect', 'sweep', 'predict', 'compare'];
const flagsOf = (id) => Object.keys(COMMANDS[id].flags).map((name) => (name === 'k' ? '-k' : `--${name}`));

describe('help', () => {
  test('with no arguments it lists the commands', () => {
    const { status, stdout } = geocluster([]);
    expect(status).toBe(0);
    for (const id of Object.keys(COMMANDS)) expect(stdout).toMatch(new RegExp(`^ +${id} `, 'm'));
  });

  test("a command's help has its flags and examples", () => {
    const { stdout } = geocluster(['kmeans', '--help']);
    for (const flag of flagsOf('kmeans')) expect(stdout).toContain(flag.replace('--header', 'header'));
    expect(stdout).toMatch(/EXAMPLES[\s\S]*geocluster kmeans hail.csv -k 6/);
  });

  test('--version names the backend and SIMD level', () => {
    const { stdout } = geocluster(['--version'], { env: { GEOCLUSTER_SIMD: 'scalar' } });
    expect(stdout).toMatch(/^geocluster \d+\.\d+\.\d+ \(native backend, scalar\)/);
  });

  test.each(JOBS)('the flags of %s are all in the reference', (id) => {
    const reference = readFileSync(packagePath('docs', 'commands.md'), 'utf8').replace('[no-]', '');
    for (const flag of flagsOf(id)) expect(reference).toContain(flag);
  });
});

describe('output', () => {
  test('the table gives each centre, size, share, radius and place, then the facts of the run', () => {
    const { stdout, stderr } = geocluster(['kmeans', points, '-k', 3]);
    expect(stdout).toMatch(/^cluster +lat +lon +size +share +radius km +place$/m);
    expect(stdout).toMatch(/^\d +48\.8\d{3} +2\.3\d{3} +3,000 +33\.3% +\d\.\d+ +Paris, France$/m);
    expect(stdout).toMatch(
      /Rows +9,000 used\nIterations +\d+, converged \(largest movement at most [\d.]+ km\)\nCost .* km².*\nTime /,
    );
    expect(stderr).toBe('');
  });

  test('--quiet keeps the result and drops the warnings', () => {
    const zeros = write('zeros.csv', 'lat,lon\n0,0\n1.5,2.5\n3.5,4.5\n');
    expect(geocluster(['kmeans', zeros, '-k', 1]).stderr).toMatch(/^Warning: .*0,0/);
    const { stdout, stderr } = geocluster(['kmeans', zeros, '-k', 1, '--quiet', '--json']);
    expect([JSON.parse(stdout).k, stderr]).toEqual([1, '']);
  });

  test('with --labels - standard output holds the labels alone', () => {
    const { stdout, stderr } = geocluster(['kmeans', '-', '-k', 3, '--labels', '-'], { input: readFileSync(points) });
    expect(stdout.trimEnd().split('\n')).toHaveLength(9001);
    expect(stderr).toContain('Paris');
  });

  test('a reader that closes the pipe is no error', async () => {
    const child = spawn(process.execPath, [RUN_JS, 'kmeans', points, '-k', '3', '--labels', '-', '--quiet']);
    child.stdout.once('data', () => child.stdout.destroy());
    const [stderr, [status]] = await Promise.all([child.stderr.toArray(), once(child, 'close')]);
    expect([status, stderr.join('')]).toEqual([0, '']);
  });
});

test.each([
  [['kmean', points], 2, /no command 'kmean'\. Did you mean kmeans\?/],
  [['kmeans', points], 2, /Give the number of clusters/],
  [['kmeans', '-k', 2], 2, /An argument is missing.*kmeans INPUT/],
  [['kmeans', points, '-k', '2.5'], 2, /-k must be a whole number from 1 to 65,535, but is 2\.5/],
  [['kmeans', points, '-k', 2, '--lables', 'x.csv'], 2, /no flag --lables\. Did you mean --labels\?/],
  [['kmeans', points, '-k', 2, '--seed'], 2, /--seed expects a value/],
  [['kmeans', points, '-k', 2, '--init', 'randon'], 2, /Did you mean random\?/],
  [['kmeans', points, '-k', 2, '--json', '--labels', '-'], 2, /both write to standard output/],
  [['kmeans', points, '-k', 2, '--labels', points], 2, /Will not overwrite/],
  [['sweep', points, '-k', '9..2'], 2, /rising range/],
  [['kmeans', path('absent.csv'), '-k', 2], 1, /absent\.csv/],
])('%j exits with %i and one sentence', (args, status, message) => {
  const run = geocluster(args);
  expect(run.stderr).toMatch(message);
  expect(run.stderr).toMatch(/^Error: [^\n]*\n$/);
  expect([run.status, run.stdout]).toEqual([status, '']);
});

test('Ctrl-C in mid-run exits with 130 and leaves no file', async () => {
  const rough = write('rough.csv', `${csv('lat,lon', blobs(CITIES, 10_000, 5))}0,0\n`);
  const before = readdirSync(folder);
  const args = ['kmeans', rough, '-k', '2000', '--restarts', '1000', '--labels', path('never.csv')];
  const child = spawn(process.execPath, [RUN_JS, ...args]);
  // The warning about 0,0 shows that the input has been read.
  await once(child.stderr, 'data');
  child.kill('SIGINT');
  expect(await once(child, 'exit')).toEqual([130, null]);
  expect(readdirSync(folder)).toEqual(before);
});

test.skipIf(process.platform === 'win32')('Ctrl-C ends a run that waits on a named pipe nobody reads', async () => {
  spawnSync('mkfifo', [path('pipe')]);
  const input = write('zero.csv', 'lat,lon\n0,0\n1.5,2.5\n');
  const child = spawn(process.execPath, [RUN_JS, 'kmeans', input, '-k', '1', '--labels', path('pipe')]);
  await once(child.stderr, 'data');
  setTimeout(() => child.kill('SIGINT'), 300);
  const [status, signal] = await once(child, 'exit');
  expect([130, 'SIGINT']).toContain(status ?? signal);
});

test.skipIf(process.platform === 'win32')('bash completes commands, flags and their choices', () => {
  const script = geocluster(['completion', 'bash']).stdout;
  const complete = (line) => {
    const call = `COMP_WORDS=(geocluster ${line}); COMP_CWORD=$((\${#COMP_WORDS[@]} - 1)); _geocluster; echo "\${COMPREPLY[*]}"`;
    return spawnSync('bash', ['-c', script + call], { encoding: 'utf8' }).stdout.trim();
  };
  expect(['sw', 'kmeans x.csv --sub', 'kmeans --distance ch', 'kmeans x'].map(complete)).toEqual([
    'sweep',
    '--subclusters',
    'chord',
    '',
  ]);
});

test('the demo clusters real towns and credits them', () => {
  const { status, stdout } = spawnSync(process.execPath, [packagePath('bin', 'demo.js')], { encoding: 'utf8' });
  expect(status).toBe(0);
  expect(stdout).toMatch(/GeoNames[\s\S]*, India\n[\s\S]*135,233 used/);
});

test('a Node that is too old gets one sentence, and the least that package.json names does not', () => {
  const versionOn = (node) => {
    const pretend = `data:text/javascript,Object.defineProperty(process.versions, 'node', { value: '${node}' })`;
    const args = ['--import', pretend, packagePath('bin', 'run.js'), '--version'];
    return spawnSync(process.execPath, args, { encoding: 'utf8' });
  };
  const least = JSON.parse(readFileSync(packagePath('package.json'), 'utf8')).engines.node.slice(2);
  expect(versionOn(`${least}.0`).status).toBe(0);
  for (const node of ['20.16.0', '18.20.4']) {
    const stderr = `Error: geocluster needs Node ${least} or later, not ${node}: get it at nodejs.org.\n`;
    expect(versionOn(node)).toMatchObject({ status: 1, stdout: '', stderr });
  }
});

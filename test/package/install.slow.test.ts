// Installs as users do, from a tarball and from git. Packages come from npm's cache and crates from cargo's.
import { spawnSync } from 'node:child_process';
import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { builtinModules } from 'node:module';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, describe, expect, it } from 'vitest';
import { cachePath } from '../../bin/setup/cache.js';
import { executableName } from '../../bin/setup/programs.js';
import { packagePath } from '../../src/package-path.js';
import { describeIf } from '../support/requires.js';
import { scratch } from '../support/scratch.js';
import { describeWithWasm, hasWasm } from '../support/wasm.js';
import { POINTS_CSV } from './project.js';

const BUILD_TIMEOUT = 900_000;
const files = scratch();
const readJson = (path) => JSON.parse(readFileSync(path, 'utf8'));
const manifest = readJson(packagePath('package.json'));

const RUST = ['cargo', 'rustc', 'rustup'];

/** A PATH whose only Rust is these shell scripts. Rust may share a folder with node, so links stand in for that folder. */
function pathWithRust(name, scripts) {
  const front = files.path(name);
  mkdirSync(front);
  for (const [program, script] of Object.entries(scripts))
    writeFileSync(join(front, program), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  const withoutRust = (folder, at) => {
    if (!RUST.some((program) => existsSync(join(folder, executableName(program))))) return folder;
    const links = files.path(`${name}-${at}`);
    mkdirSync(links);
    for (const program of readdirSync(folder).filter((file) => !RUST.map(executableName).includes(file)))
      symlinkSync(join(folder, program), join(links, program));
    return links;
  };
  return [front, ...process.env.PATH.split(delimiter).map(withoutRust)].join(delimiter);
}

/** The real compiler, but it names an empty sysroot when asked, so no other target is found. */
function pathWithoutTargets() {
  const real = (program) => `PATH='${process.env.PATH}' exec ${program} "$@"`;
  const rustc = `[ "$*" = '--print sysroot' ] && echo '${files.path('empty-sysroot')}' && exit\n${real('rustc')}`;
  return pathWithRust('no-targets', { cargo: real('cargo'), rustc });
}

const OFFLINE = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_local)/.test(name)),
  ),
  npm_config_offline: 'true',
  npm_config_audit: 'false',
  npm_config_update_notifier: 'false',
  CARGO_NET_OFFLINE: 'true',
  RUSTUP_DIST_SERVER: 'http://127.0.0.1:9',
};
const NO_RUST = { PATH: pathWithRust('no-rust', {}) };

function run(cwd, program, args, env) {
  const shell = process.platform === 'win32' && program.startsWith('np');
  return spawnSync(program, args, { cwd, shell, encoding: 'utf8', env: { ...OFFLINE, ...env } });
}

function succeed(...call) {
  const { status, stdout, stderr } = run(...call);
  expect(status, stderr).toBe(0);
  return stdout;
}

/** An empty project. Its lock file steers npm to the versions that are in the cache. */
function emptyProject(name) {
  const folder = files.path(name);
  const locked = Object.entries(readJson(packagePath('package-lock.json')).packages);
  const packages = { ...Object.fromEntries(locked.filter(([, { dev }]) => !dev)), '': {} };
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{}');
  writeFileSync(join(folder, 'package-lock.json'), JSON.stringify({ lockfileVersion: 3, packages }));
  writeFileSync(join(folder, 'points.csv'), POINTS_CSV);
  return folder;
}

const installed = (project, ...parts) => join(project, 'node_modules', manifest.name, ...parts);
const geocluster = (project, line) =>
  run(project, process.execPath, [installed(project, manifest.bin.geocluster), ...line.split(' ')], NO_RUST);

function backendOf(project, flags = '') {
  const { status, stdout, stderr } = geocluster(project, `kmeans points.csv -k 3 --json ${flags}`.trim());
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout).run.backend;
}

const describeWithCache = describeIf(
  run(files.folder, 'npm', ['cache', 'ls', 'apache-arrow']).stdout?.includes('.tgz'),
  "run `npm ci`, which fills npm's cache.",
);

describe('the platform packages', () => {
  const folders = readdirSync(packagePath('crates', 'node', 'npm'));

  it('are one per target, at the version of the package', () => {
    expect(folders).toHaveLength(manifest.napi.targets.length);
    for (const folder of folders) {
      expect(readJson(packagePath('crates', 'node', 'npm', folder, 'package.json'))).toMatchObject({
        name: `${manifest.name}-${folder}`,
        version: manifest.version,
        main: `geocluster.${folder}.node`,
      });
    }
  });

  it('are no dependency until they are published', () => {
    const { dependencies, optionalDependencies, peerDependencies } = manifest;
    expect(JSON.stringify([dependencies, optionalDependencies, peerDependencies])).not.toContain(manifest.name);
  });
});

describeWithCache('a tarball, installed with no Rust', () => {
  const project = emptyProject('from-tarball');
  let tarball;
  beforeAll(() => {
    // npm runs `prepare` even under --ignore-scripts, and a build would change dist/ under the other tests.
    const copy = files.path('built');
    for (const part of ['bin', 'dist', 'docs', 'LICENSE'])
      cpSync(packagePath(part), join(copy, part), { recursive: true });
    writeFileSync(
      join(copy, 'package.json'),
      JSON.stringify({ ...manifest, scripts: { ...manifest.scripts, prepare: undefined, prepack: undefined } }),
    );
    tarball = join(copy, succeed(copy, 'npm', ['pack', '--silent']).trim());
    succeed(project, 'npm', ['install', tarball], NO_RUST);
  }, BUILD_TIMEOUT);

  it('is under 15 MB', () => expect(statSync(tarball).size).toBeLessThan(15e6));

  it('links its command, which names the backend', () => {
    const version = succeed(project, 'npm', ['exec', '--no', '--', 'geocluster', '--version'], NO_RUST);
    expect(version).toMatch(/native backend, (avx512|avx2|neon|scalar)/);
  });

  it.each([
    'inspect points.csv',
    'convert points.csv -o points.arrow',
    'kmeans points.arrow -k 3 --model model.json --report map.html --plot map.png --labels labels.parquet',
    'sweep labels.parquet -k 2..4 --model sweep.json',
    'predict model.json points.csv --labels labels.arrow',
    'compare model.json sweep.json --input points.csv',
    'bench points.csv -k 3',
    'completion bash',
    'kmeans --help',
  ])('runs %s', (line) => {
    const { status, stderr } = geocluster(project, line);
    expect(status, stderr).toBe(0);
  });

  it('imports nothing that it does not depend on', () => {
    const scripts = readdirSync(installed(project, 'dist'), { recursive: true }).filter((name) => name.endsWith('.js'));
    const imports = scripts.flatMap((name) => [
      ...readFileSync(installed(project, 'dist', name), 'utf8').matchAll(
        /(?:^(?:import|}).* from |\bimport\()"((?:@[\w-]+\/)?[a-z][\w-]*)["/]/gm,
      ),
    ]);
    const names = new Set(imports.map(([, name]) => name));
    expect(names).toContain('@aws-sdk/client-s3');
    expect(
      [...names].filter(
        (name) =>
          !{ ...manifest.dependencies, ...manifest.optionalDependencies }[name] && !builtinModules.includes(name),
      ),
    ).toEqual([]);
  });

  describeWithWasm('when its addon', () => {
    const [addon] = readdirSync(packagePath('dist', 'native'));
    const platformPackage = `${manifest.name}-${addon.split('.')[1]}`;

    it('is damaged, runs on WASM and says why in one line', () => {
      writeFileSync(installed(project, 'dist', 'native', addon), 'not a library');
      const { stdout, stderr } = geocluster(project, 'kmeans points.csv -k 3 --json');
      expect(JSON.parse(stdout).run.backend).toBe('wasm');
      expect(stderr).toMatch(/^[^\n]*WASM[^\n]*did not load: [^\n]*\.node[^\n]*\n$/);
    });

    it('is deleted, runs on WASM unless told to be native', () => {
      rmSync(installed(project, 'dist', 'native'), { recursive: true });
      expect(backendOf(project)).toBe('wasm');
      expect(geocluster(project, '--version').stdout).toContain('wasm backend, simd128');
      const refused = geocluster(project, 'kmeans points.csv -k 3 --backend native');
      expect(refused).toMatchObject({ status: 1, stderr: expect.stringContaining('native addon did not load') });
    });

    it('comes in a platform package, uses it once the release lists it', () => {
      const folder = join(project, 'node_modules', platformPackage);
      cpSync(packagePath('crates', 'node', 'npm', addon.split('.')[1]), folder, { recursive: true });
      cpSync(packagePath('dist', 'native', addon), join(folder, addon));
      expect(backendOf(project)).toBe('wasm');
      const released = { ...manifest, optionalDependencies: { [platformPackage]: manifest.version } };
      writeFileSync(installed(project, 'package.json'), JSON.stringify(released));
      expect(backendOf(project)).toBe('native');
    });
  });
});

describeWithCache('an install from git', () => {
  const repository = files.path('repository');
  // Unoptimised, and with the dependencies' builds kept between runs, it takes a fraction of the time.
  const QUICK = {
    CARGO_TARGET_DIR: cachePath('install-test'),
    CARGO_PROFILE_RELEASE_OPT_LEVEL: '0',
    CARGO_PROFILE_RELEASE_LTO: 'off',
    CARGO_PROFILE_RELEASE_CODEGEN_UNITS: '16',
  };
  const install = (project, env) =>
    run(project, 'npm', ['install', '--foreground-scripts', `git+${pathToFileURL(repository)}`], { ...QUICK, ...env });

  beforeAll(() => {
    const tracked = succeed(packagePath(), 'git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard']);
    for (const name of tracked.split('\0').filter((name) => name && existsSync(packagePath(name)))) {
      cpSync(packagePath(name), join(repository, name));
    }
    const settings = ['user.name=test', 'user.email=test@localhost', 'commit.gpgsign=false'].flatMap((pair) => [
      '-c',
      pair,
    ]);
    for (const args of [['init'], ['add', '--all'], ['commit', '--message', 'Test']])
      succeed(repository, 'git', [...settings, ...args]);
  });

  it('without Rust says what to install', { timeout: BUILD_TIMEOUT }, () => {
    const { status, stderr } = install(emptyProject('no-rust-project'), NO_RUST);
    expect(status).not.toBe(0);
    expect(stderr).toContain('Install Rust from https://rustup.rs');
  });

  it('with Rust builds the addon, and WASM where there is a wasm32 target', { timeout: BUILD_TIMEOUT }, () => {
    const project = emptyProject('from-git');
    const { status, stderr } = install(project);
    expect(status, stderr).toBe(0);
    expect(backendOf(project)).toBe('native');
    if (hasWasm) expect(backendOf(project, '--backend wasm')).toBe('wasm');
  });

  it('with no wasm32 target runs natively', { timeout: BUILD_TIMEOUT }, () => {
    const project = emptyProject('no-target');
    const env = { PATH: pathWithoutTargets(), GEOCLUSTER_BUILD_CACHE: files.path('empty-cache') };
    const { status, stderr } = install(project, env);
    expect(status, stderr).toBe(0);
    expect(backendOf(project)).toBe('native');
    expect(geocluster(project, 'kmeans points.csv -k 3 --backend wasm').stderr).toContain(
      'The WASM kernel is not built',
    );
  });
});

// Builds crates/wasm into dist/wasm with wasm-pack. `node bin/setup/wasm.js` gets the toolchain and builds, or fails.
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { cachePath } from './cache.js';
import { executableName, outputOf, ROOT, run, SetupError, say, whenRunDirectly } from './programs.js';
import { cargoEnvironment, requireToolchain } from './rust-target.js';
import { SHARED_CRATES, unlessCurrent } from './stamps.js';

const TARGET = 'wasm32-unknown-unknown';
const WASM_PACK_VERSION = '0.15.1';
const OUTPUT = 'dist/wasm';

/**
 * Installs a Rust tool in the cache, unless that version is on PATH. Returns the folders to add to PATH.
 * @param {string} crate
 * @param {string} program
 * @param {string} version
 */
function installTool(crate, program, version) {
  const root = cachePath('tools', `${crate}-${version}`);
  const folder = join(root, 'bin');
  if (existsSync(join(folder, executableName(program)))) return [folder];
  if (outputOf(program, ['--version']) === `${program} ${version}`) return [];
  say(`installing ${crate} ${version} in ${root} (once; about two minutes)`);
  // The tools run for a second, so it is their own build that should be quick.
  const args = ['install', '--quiet', '--debug', `${crate}@${version}`, '--bin', program, '--root', root];
  const env = { ...process.env, CARGO_PROFILE_DEV_DEBUG: 'false' };
  // A mirror may lack a version that the tool's lock file names.
  if (outputOf('cargo', [...args, '--locked'], { env }) === undefined) run('cargo', args, { env });
  return [folder];
}

function bindgenVersion() {
  const lock = readFileSync(join(ROOT, 'crates', 'Cargo.lock'), 'utf8');
  const version = lock.match(/name = "wasm-bindgen"\r?\nversion = "([^"]+)"/)?.[1];
  if (!version) throw new SetupError('crates/Cargo.lock does not name wasm-bindgen.');
  return version;
}

/**
 * wasm-bindgen's glue serves one instance. Wrapped in a function it serves any number, each of which can be collected.
 * @param {string} glue
 */
const asFactory = (glue) => `module.exports = () => {\n${glue}\nreturn wasm_bindgen;\n};\n`;

function build() {
  const [output, staging] = [join(ROOT, OUTPUT), join(ROOT, '.cache', 'wasm')];
  // An old module beside a new addon would give different answers.
  rmSync(output, { recursive: true, force: true });
  const { folder, flags } = requireToolchain(TARGET);
  const tools = [
    ...installTool('wasm-pack', 'wasm-pack', WASM_PACK_VERSION),
    ...installTool('wasm-bindgen-cli', 'wasm-bindgen', bindgenVersion()),
  ];
  say('building the WASM module');
  const env = cargoEnvironment({ folder, flags: [...flags, '-Ctarget-feature=+simd128'] }, tools);
  // `force` skips wasm-pack's look for the target, which does not know of a sysroot in the cache.
  const args = ['--quiet', 'build', 'crates/wasm', '--release', '--target', 'no-modules', '--mode', 'force'];
  args.push('--out-dir', staging, '--out-name', 'geocluster', '--no-pack', '--no-opt', '--no-typescript');
  // The compiler may not be the addon's, and two compilers in one folder undo each other's work.
  const targetFolder = resolve(ROOT, process.env.CARGO_TARGET_DIR || 'crates/target', 'wasm');
  run('wasm-pack', [...args, '--', '--locked'], {
    env: { ...env, CARGO_TARGET_DIR: targetFolder },
  });
  mkdirSync(output, { recursive: true });
  writeFileSync(join(output, 'geocluster.cjs'), asFactory(readFileSync(join(staging, 'geocluster.js'), 'utf8')));
  renameSync(join(staging, 'geocluster_bg.wasm'), join(output, 'geocluster.wasm'));
}

export function buildWasm() {
  const inputs = [...SHARED_CRATES, 'crates/wasm', 'bin/setup/wasm.js'];
  return unlessCurrent({ name: 'wasm', inputs, outputs: [OUTPUT] }, build);
}

await whenRunDirectly(import.meta.url, () => buildWasm());

// Builds crates/node into dist/native/geocluster.PLATFORM.node.
import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { runPackageProgram } from './dependencies.js';
import { outputOf, ROOT, SetupError, say, whenRunDirectly } from './programs.js';
import { SHARED_CRATES, unlessCurrent } from './stamps.js';

const OUTPUT = 'dist/native';
const STAGING = '.cache/addon';

function checkRust() {
  const needed = readFileSync(join(ROOT, 'crates', 'Cargo.toml'), 'utf8').match(/rust-version = "(.+)"/)?.[1] ?? '';
  const found = outputOf('cargo', ['--version'])?.match(/\d+\.\d+/)?.[0];
  if (found && found.localeCompare(needed, 'en', { numeric: true }) >= 0) return;
  const state = found ? `this is ${found}` : 'no working `cargo` is on PATH';
  throw new SetupError(
    `Building geocluster needs Rust ${needed} or later, and ${state}. Install Rust from https://rustup.rs, ` +
      'open a new terminal and try again. A tarball made by `npm pack` installs without Rust.',
  );
}

function build() {
  checkRust();
  say('building the native addon (a minute or two)');
  rmSync(join(ROOT, STAGING), { recursive: true, force: true });
  const args = ['build', '--release', '--platform', '--no-js', '--strip', '--output-dir', STAGING];
  runPackageProgram('@napi-rs/cli', 'napi', [...args, '--manifest-path', 'crates/node/Cargo.toml', '--', '--locked']);
  mkdirSync(join(ROOT, OUTPUT), { recursive: true });
  // A rename leaves the old file whole for any process that has it loaded.
  for (const name of readdirSync(join(ROOT, STAGING)).filter((file) => file.endsWith('.node'))) {
    renameSync(join(ROOT, STAGING, name), join(ROOT, OUTPUT, name));
  }
}

export function buildAddon() {
  const inputs = [...SHARED_CRATES, 'crates/node', 'bin/setup/addon.js'];
  return unlessCurrent({ name: `addon-${process.platform}-${process.arch}`, inputs, outputs: [OUTPUT] }, build);
}

await whenRunDirectly(import.meta.url, buildAddon);

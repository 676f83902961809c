// Finds a Rust compiler that can build for another target, asking rustup for that target if it has to.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { cachePath } from './cache.js';
import { findOnPath, outputOf, SetupError, say, withPath } from './programs.js';

const RUSTUP_TIMEOUT_MS = 180_000;

/** @typedef {{folder: string, version: string, sysroot: string, host: string}} Compiler */
/** @typedef {{folder: string, flags: string[]}} Toolchain The folder of rustc and cargo, and the flags rustc needs. */

/** @param {string} rustc @returns {Compiler | undefined} */
export function compilerAt(rustc) {
  const version = outputOf(rustc, ['-vV']);
  const sysroot = outputOf(rustc, ['--print', 'sysroot']);
  const host = version?.match(/^host: (\S+)/m)?.[1];
  return version && sysroot && host ? { folder: dirname(rustc), version, sysroot, host } : undefined;
}

/**
 * The environment in which cargo uses this toolchain.
 * @param {Toolchain} toolchain
 * @param {string[]} [toolFolders] More folders for PATH.
 */
export function cargoEnvironment({ folder, flags }, toolFolders = []) {
  return { ...withPath([...toolFolders, folder]), CARGO_ENCODED_RUSTFLAGS: flags.join('\x1f') };
}

/** @param {string} sysroot @param {string} target */
export const libraryIn = (sysroot, target) => join(sysroot, 'lib', 'rustlib', target, 'lib');

/** Where .ci/rust-targets.js records a toolchain that it made. @param {string} target */
export const toolchainRecord = (target) => cachePath('sysroots', `${target}.json`);

/** @param {string} target @returns {Toolchain | undefined} */
function readyToolchain(target) {
  const compilers = findOnPath('rustc').flatMap((rustc) => compilerAt(rustc) ?? []);
  const own = compilers.find(({ sysroot }) => existsSync(libraryIn(sysroot, target)));
  if (own) return { folder: own.folder, flags: [] };
  return existsSync(toolchainRecord(target)) ? JSON.parse(readFileSync(toolchainRecord(target), 'utf8')) : undefined;
}

/** @param {string} target */
export function toolchainFor(target) {
  const ready = readyToolchain(target);
  if (ready || findOnPath('rustup').length === 0) return ready;
  say(`asking rustup for the ${target} target`);
  outputOf('rustup', ['target', 'add', target], { timeout: RUSTUP_TIMEOUT_MS });
  return readyToolchain(target);
}

/** @param {string} target */
export function requireToolchain(target) {
  const toolchain = toolchainFor(target);
  if (toolchain) return toolchain;
  throw new SetupError(
    `Rust has no ${target} target here. Add it with \`rustup target add ${target}\`, ` +
      `or without rustup on Debian with \`node .ci/rust-targets.js ${target}\`.`,
  );
}

// `node .ci/rust-targets.js TARGET...` gets Rust targets on a machine where rustup cannot, by building their standard
// library from source. It records each in the cache, where set-up finds it.
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { cachePath } from '../bin/setup/cache.js';
import { executableName, findOnPath, run, SetupError, say, whenRunDirectly } from '../bin/setup/programs.js';
import { cargoEnvironment, compilerAt, libraryIn, toolchainFor, toolchainRecord } from '../bin/setup/rust-target.js';
import { digestOf } from '../bin/setup/stamps.js';
import { debianRustFolder, unpackDebianRust } from './debian-rust.js';

/** @typedef {import('../bin/setup/rust-target.js').Compiler} Compiler */

const compilers = () =>
  [...findOnPath('rustc'), join(debianRustFolder(), 'rustc')].flatMap((rustc) => compilerAt(rustc) ?? []);

/** @param {Compiler} compiler */
const vendoredSource = ({ sysroot }) => join(sysroot, 'lib', 'rustlib', 'src', 'rust', 'library', 'vendor');

/** Distributions leave rust-lld out, but any compiler's will do. */
function findLld() {
  const inSysroot = (/** @type {Compiler} */ { sysroot, host }) =>
    join(sysroot, 'lib', 'rustlib', host, 'bin', executableName('rust-lld'));
  return compilers().map(inSysroot).find(existsSync) ?? findOnPath('wasm-ld')[0];
}

/**
 * Builds the standard library from the compiler's own source, into a sysroot in the cache.
 * @param {Compiler} compiler
 * @param {string} target
 */
function buildStandardLibrary(compiler, target) {
  say(`building Rust's standard library for ${target} (once; about two minutes)`);
  const sysroot = cachePath('sysroots', `${target}-${digestOf([compiler.version])}`);
  mkdirSync(dirname(sysroot), { recursive: true });
  const crate = mkdtempSync(`${sysroot}-`);
  try {
    const manifest = '[package]\nname = "empty"\nedition = "2021"\n[lib]\npath = "lib.rs"\n[workspace]\n';
    writeFileSync(join(crate, 'Cargo.toml'), manifest);
    writeFileSync(join(crate, 'lib.rs'), '');
    const crates = target.startsWith('wasm') ? 'std,panic_abort' : 'std,panic_abort,panic_unwind,test';
    const args = ['build', '--quiet', '--offline', '--release', '--target', target, '--target-dir', 'target'];
    args.push(`-Zbuild-std=${crates}`, '--config', 'source.crates-io.replace-with="vendored"');
    args.push('--config', `source.vendored.directory=${JSON.stringify(vendoredSource(compiler))}`);
    // Link-time optimisation of the final build needs the library's bitcode.
    const env = cargoEnvironment({ folder: compiler.folder, flags: ['-Cembed-bitcode=yes'] });
    run('cargo', args, { cwd: crate, env: { ...env, RUSTC_BOOTSTRAP: '1' } });

    const built = join(crate, 'target', target, 'release', 'deps');
    const library = libraryIn(join(crate, 'sysroot'), target);
    mkdirSync(library, { recursive: true });
    for (const name of readdirSync(built).filter((file) => /^lib(?!empty-).*\.(rlib|rmeta)$/.test(file))) {
      copyFileSync(join(built, name), join(library, name));
    }
    if (!existsSync(sysroot)) renameSync(join(crate, 'sysroot'), sysroot);
    return sysroot;
  } finally {
    rmSync(crate, { recursive: true, force: true });
  }
}

await whenRunDirectly(import.meta.url, (targets) => {
  for (const target of targets.filter((name) => !toolchainFor(name))) {
    const withSource = () => compilers().find((compiler) => existsSync(vendoredSource(compiler)));
    if (!withSource()) unpackDebianRust();
    const compiler = withSource();
    if (!compiler) throw new SetupError(`Neither rustup nor apt can supply Rust's ${target} target here.`);
    const flags = ['--sysroot', buildStandardLibrary(compiler, target)];
    const linker = target.startsWith('wasm') && findLld();
    if (linker) flags.push(`-Clinker=${linker}`);
    writeFileSync(toolchainRecord(target), JSON.stringify({ folder: compiler.folder, flags }));
  }
});

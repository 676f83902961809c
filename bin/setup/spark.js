// Fills dist/spark: the Python driver, and crates/ffi as geocluster-kernel.PLATFORM-ARCH.so for the executors.
import { copyFileSync, cpSync, mkdirSync, renameSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { outputOf, ROOT, run, say, whenRunDirectly } from './programs.js';
import { unlessCurrent } from './stamps.js';

const FOLDER = 'dist/spark';
const LIBRARY = `${FOLDER}/geocluster-kernel.${process.platform}-${process.arch}.so`;
const MANIFEST = ['--manifest-path', 'crates/Cargo.toml'];

export function packSparkDriver() {
  rmSync(join(ROOT, FOLDER, 'geocluster_spark'), { recursive: true, force: true });
  cpSync(join(ROOT, 'src/spark/python'), join(ROOT, FOLDER), {
    recursive: true,
    filter: (path) => basename(path) !== '__pycache__',
  });
}

function build() {
  say("building the kernel for Spark's executors");
  run('cargo', ['build', '--release', '--locked', '--package', 'geocluster-ffi', ...MANIFEST], {
    env: { ...process.env, CARGO_PROFILE_RELEASE_STRIP: 'symbols' },
  });
  const metadata = outputOf('cargo', ['metadata', '--no-deps', '--format-version', '1', ...MANIFEST]);
  const name = `libgeocluster_ffi.${process.platform === 'darwin' ? 'dylib' : 'so'}`;
  const target = join(ROOT, LIBRARY);
  mkdirSync(join(ROOT, FOLDER), { recursive: true });
  // A rename leaves the old file whole for any process that has it loaded.
  copyFileSync(join(JSON.parse(metadata ?? '').target_directory, 'release', name), `${target}.new`);
  renameSync(`${target}.new`, target);
}

export async function buildSparkKernel() {
  if (process.platform === 'win32') return;
  const inputs = ['crates/Cargo.toml', 'crates/Cargo.lock', 'crates/kernel', 'crates/ffi', 'bin/setup/spark.js'];
  await unlessCurrent({ name: `spark-${process.platform}-${process.arch}`, inputs, outputs: [LIBRARY] }, build);
}

await whenRunDirectly(import.meta.url, buildSparkKernel);

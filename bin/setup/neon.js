// `npm run test:neon` runs the kernel's tests on an emulated AArch64 CPU, for those who have no real one.
// `--compile-only` needs neither the emulator nor a linker.
import { join } from 'node:path';
import { findOnPath, ROOT, run, SetupError, whenRunDirectly } from './programs.js';
import { cargoEnvironment, requireToolchain } from './rust-target.js';

const TARGET = 'aarch64-unknown-linux-gnu';
const [LINKER, EMULATOR] = ['aarch64-linux-gnu-gcc', 'qemu-aarch64'];

await whenRunDirectly(import.meta.url, (args) => {
  const compileOnly = args.includes('--compile-only');
  if (!compileOnly && [LINKER, EMULATOR].some((program) => findOnPath(program).length === 0)) {
    throw new SetupError(`This needs ${LINKER} and ${EMULATOR}. On Debian: npm run setup:system -- neon`);
  }
  const env = {
    ...cargoEnvironment(requireToolchain(TARGET)),
    CARGO_TARGET_DIR: join(ROOT, 'crates', 'target', 'neon'),
    CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER: LINKER,
    CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER: `${EMULATOR} -L /usr/aarch64-linux-gnu`,
  };
  const scope = ['--locked', '--manifest-path', 'crates/kernel/Cargo.toml', '--target', TARGET];
  run('cargo', compileOnly ? ['build', '--quiet', ...scope] : ['test', ...scope, '--tests', ...args], { env });
});

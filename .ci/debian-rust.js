// Debian's Rust comes with its library's source and all that this depends on, so it can build any target's standard
// library with no help from rustup. It is unpacked in the cache: that needs no root and leaves the system as it is.
import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { cachePath } from '../bin/setup/cache.js';
import { findOnPath, run, say } from '../bin/setup/programs.js';

const PACKAGES = ['rustc-web', 'cargo-web', 'rust-web-src'];

/** Where the unpacked rustc and cargo are, once there are any. */
export const debianRustFolder = () => cachePath('debian-rust', 'bin');

/** A script that runs the unpacked program with the unpacked libraries. @param {string} program */
const launcher = (program) => `#!/bin/sh
usr=$(cd "\${0%/*}/../usr" && pwd)
for folder in "$usr"/lib/*-linux-*; do LD_LIBRARY_PATH="$folder\${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}"; done
export LD_LIBRARY_PATH
exec "$usr/bin/${program}" "$@"
`;

/** Downloads the packages, and whatever they need that the system lacks. @param {string} folder */
function download(folder) {
  const [lists, archives] = [join(folder, 'lists'), join(folder, 'archives')];
  for (const store of [lists, archives]) mkdirSync(join(store, 'partial'), { recursive: true });
  const settings = [`Dir::State::Lists=${lists}`, `Dir::Cache=${folder}`, 'Debug::NoLocking=1', 'APT::Sandbox::User='];
  const options = ['-qq', ...settings.flatMap((setting) => ['-o', setting])];
  run('apt-get', [...options, 'update']);
  run('apt-get', [...options, 'install', '--download-only', '--no-install-recommends', ...PACKAGES]);
  return readdirSync(archives).flatMap((name) => (name.endsWith('.deb') ? [join(archives, name)] : []));
}

/** Does nothing where there is no apt. */
export function unpackDebianRust() {
  const home = dirname(debianRustFolder());
  if (existsSync(home) || findOnPath('apt-get').length === 0 || findOnPath('dpkg-deb').length === 0) return;
  say(`unpacking Debian's ${PACKAGES.join(', ')} in ${home} (once; about 150 MB to download)`);
  mkdirSync(dirname(home), { recursive: true });
  const staging = mkdtempSync(`${home}-`);
  try {
    const tree = join(staging, 'tree');
    mkdirSync(join(tree, 'bin'), { recursive: true });
    for (const archive of download(staging)) run('dpkg-deb', ['--extract', archive, tree]);
    for (const program of ['rustc', 'cargo']) {
      writeFileSync(join(tree, 'bin', program), launcher(program), { mode: 0o755 });
    }
    if (!existsSync(home)) renameSync(tree, home);
  } finally {
    rmSync(staging, { recursive: true, force: true });
  }
}

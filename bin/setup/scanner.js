// Compiles the hot loops of the text reader. AssemblyScript comes from npm, so this needs no Rust target.
import { ROOT, SetupError } from './programs.js';
import { unlessCurrent } from './stamps.js';

const SOURCES = 'src/read/delimited/assembly';
const OUTPUT = 'dist/data/scanner.wasm';

export function compileScanner() {
  return unlessCurrent({ name: 'scanner', inputs: [SOURCES, 'bin/setup/scanner.js'], outputs: [OUTPUT] }, async () => {
    const { main } = await import('assemblyscript/asc');
    const flags = '-O3 --noAssert --runtime stub --enable simd --use abort='.split(' ');
    const { error, stderr } = await main([`${SOURCES}/columns.ts`, '--baseDir', ROOT, '--outFile', OUTPUT, ...flags]);
    if (error) throw new SetupError(`The text scanner did not compile.\n${stderr}`);
  });
}

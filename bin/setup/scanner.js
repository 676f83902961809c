// Compiles the hot loops of the readers. AssemblyScript comes from npm, so this needs no Rust target.
import { ROOT, SetupError } from './programs.js';
import { unlessCurrent } from './stamps.js';

/** Each folder's `columns.ts` is an entry. */
const OUTPUTS = {
  'src/read/delimited/assembly': 'dist/data/scanner.wasm',
  'src/read/json/assembly': 'dist/data/json-scanner.wasm',
  'src/read/loops/assembly': 'dist/data/loops.wasm',
};

export function compileScanner() {
  const inputs = [...Object.keys(OUTPUTS), 'bin/setup/scanner.js'];
  return unlessCurrent({ name: 'scanner', inputs, outputs: Object.values(OUTPUTS) }, async () => {
    const { main } = await import('assemblyscript/asc');
    const flags = '-O3 --noAssert --runtime stub --enable simd --use abort='.split(' ');
    for (const [sources, output] of Object.entries(OUTPUTS)) {
      const { error, stderr } = await main([`${sources}/columns.ts`, '--baseDir', ROOT, '--outFile', output, ...flags]);
      if (error) throw new SetupError(`${sources} did not compile.\n${stderr}`);
    }
  });
}

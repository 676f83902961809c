import { existsSync } from 'node:fs';
import { packagePath } from '../../src/package-path.js';
import { describeIf } from './requires.js';

const isQuickSuite = process.env.GEOCLUSTER_SUITE === 'quick';

export const hasWasm = !isQuickSuite && existsSync(packagePath('dist', 'wasm', 'geocluster.wasm'));

/** The quick suite does not build WASM, and says at its end that it left it out. */
export const describeWithWasm = isQuickSuite
  ? () => {}
  : describeIf(hasWasm, 'run `rustup target add wasm32-unknown-unknown`, then `npm run build`.');

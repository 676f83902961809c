import type { RunContext } from '../context.js';
import { DataError, UsageError } from '../errors.js';
import type { Backend } from '../options.js';
import type { Kernel } from './kernel.js';
import { loadNativeKernel } from './native.js';

async function loadWasm(): Promise<Kernel> {
  const { loadWasmKernel } = await import('./wasm.js');
  return loadWasmKernel();
}

/** The native addon, or else WASM with a notice that says why. */
export async function loadKernel(backend: Backend | 'auto' | undefined, context: RunContext): Promise<Kernel> {
  if (backend === 'wasm') return loadWasm();
  try {
    return loadNativeKernel();
  } catch (error) {
    if (error instanceof UsageError) throw error;
    const reason = (error instanceof Error ? error.message : String(error)).split('\n')[0].replace(/\.$/, '');
    if (backend === 'native') {
      throw new DataError(`The native addon did not load: ${reason}. Build it again, or use --backend wasm.`);
    }
    context.notice(`Running on WASM, which is slower, because the native addon did not load: ${reason}.`);
    return loadWasm();
  }
}

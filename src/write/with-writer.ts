import type { RunContext } from '../context.js';
import type { Kernel } from '../engine/kernel.js';
import { openNativeWriter } from './native-writer.js';
import type { Writer } from './writer.js';

export async function withWriter<Result>(
  kernel: Kernel,
  context: RunContext,
  use: (writer: Writer) => Promise<Result>,
): Promise<Result> {
  const open = kernel.backend === 'native' ? openNativeWriter : (await import('./wasm-writer.js')).openWasmWriter;
  const writer = open(kernel, context);
  try {
    return await use(writer);
  } finally {
    await writer.close();
  }
}

// A worker's side of the pool. bin/setup/parts-script.js calls it with every task there is.
import { type MessagePort, parentPort } from 'node:worker_threads';
import type { Kernel } from '../engine/kernel.js';
import { loadNativeKernel } from '../engine/native.js';
import type { Backend } from '../options.js';
import { failureOf, post, type Request } from './messages.js';
import type { AnyTask, PartRunner } from './task.js';

type Runner = PartRunner<unknown, unknown>;

export function serve(tasks: Record<string, () => Promise<{ task: AnyTask }>>): void {
  const port = parentPort as MessagePort;
  const kernels: Partial<Record<Backend, Kernel>> = {};
  const runners = new Map<number, Promise<Runner>>();

  async function open({ task, settings, backend }: Request & { kind: 'open' }): Promise<Runner> {
    kernels[backend] ??=
      backend === 'native' ? loadNativeKernel() : await (await import('../engine/wasm.js')).loadWasmKernel();
    if (!tasks[task]) throw new Error(`the build has no task ${task}`);
    return (await tasks[task]()).task.open(settings, kernels[backend]);
  }

  async function handle(request: Request): Promise<void> {
    try {
      if (request.kind === 'open') runners.set(request.job, open(request));
      const runner = runners.get(request.job) as Promise<Runner>;
      if (request.kind === 'close') runners.delete(request.job);
      const opened = await runner;
      if (request.kind === 'run') post(port, { result: await opened.run(request.part) }, true);
      else if (request.kind === 'close') await opened.close?.();
    } catch (error) {
      // A task that does not open fails each of its parts.
      if (request.kind === 'run') post(port, { failure: failureOf(error) }, false);
    }
  }

  let previous = Promise.resolve();
  port.on('message', (request: Request) => {
    previous = previous.then(() => handle(request));
  });
  post(port, 'ready', false);
}

import { parentPort, workerData } from 'node:worker_threads';
import { parseSegment } from './parse-segment.js';
import type { WorkerReply, WorkerRequest } from './pool.js';
import { scannerModule } from './scanner.js';
import { buffersOf } from './spare-buffers.js';

function answer({ job, spare }: WorkerRequest): [WorkerReply, ArrayBufferLike[]] {
  const { content } = job.segment;
  // Bytes that were moved here go back, since the segment may have to be parsed again.
  const lent = content instanceof Uint8Array ? [content.buffer] : [];
  try {
    const parsed = parseSegment(job, spare);
    return [{ parsed, content }, [...lent, ...buffersOf(parsed.columns)]];
  } catch {
    // The calling thread will meet the same error, and can throw it with its class.
    return [{ content }, lent];
  }
}

scannerModule(workerData);
parentPort?.on('message', (request: WorkerRequest) => {
  const [reply, moved] = answer(request);
  parentPort?.postMessage(reply, moved as ArrayBuffer[]);
});
parentPort?.postMessage('ready');

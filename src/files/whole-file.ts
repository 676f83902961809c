// A file is written whole or not at all: its bytes go to a temporary file beside it, which then takes its name.
import { rmSync } from 'node:fs';
import { type FileHandle, open, rename } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { RunContext } from '../context.js';
import { InterruptedError, throwIfInterrupted } from '../errors.js';
import { checkNotInput, checkWritable, findTarget, type Target, writeError } from './target.js';

export { checkOutputs, type Output, outputFormat } from './target.js';

export interface ByteSink {
  /** One write at a time. The caller may reuse `bytes` once the promise settles. */
  write(bytes: Uint8Array): Promise<void>;
  /** Set for a local file, which other threads may write at any offset instead. `explain` words their failures. */
  file?: { path: string; explain(error: unknown): never };
}

/** An output under way. Nothing shows at its name until `commit`; `abort` never throws and may be called twice. */
export interface PendingFile extends ByteSink {
  commit(): Promise<void>;
  abort(): Promise<void>;
}

/** Whoever read the pipe has gone, as `head` does. It is no fault: the writer just stops. */
export class ClosedPipe extends Error {}

/** A write is cut to this size so that Ctrl-C is seen between the pieces. */
const PIECE_BYTES = 1 << 24;

const unfinished = new Set<string>();

function removeUnfinished(): void {
  for (const path of unfinished) rmSync(path, { force: true, recursive: true });
}

/** A hidden name in `folder`. Whatever has it is removed by `discard`, or else when the process exits. */
export function temporaryPath(folder: string): { path: string; discard(): void } {
  const path = join(folder, `.geocluster-${process.pid}-${Math.random().toString(36).slice(2)}.tmp`);
  if (unfinished.size === 0) process.on('exit', removeUnfinished);
  unfinished.add(path);
  return {
    path,
    discard() {
      rmSync(path, { force: true, recursive: true });
      unfinished.delete(path);
      if (unfinished.size === 0) process.off('exit', removeUnfinished);
    },
  };
}

async function writeAll(handle: FileHandle, bytes: Uint8Array): Promise<void> {
  for (let done = 0; done < bytes.length; ) done += (await handle.write(bytes, done)).bytesWritten;
}

type OpenedFile = PendingFile & { path?: string };

async function openBeside({ path, stats }: Target & { kind: 'file' }): Promise<OpenedFile> {
  const temporary = temporaryPath(dirname(path));
  const mode = stats ? Number(stats.mode) & 0o777 : 0o666;
  const handle = await open(temporary.path, 'wx', mode).catch((error) => {
    temporary.discard();
    throw error;
  });
  return {
    write: (bytes) => writeAll(handle, bytes),
    path: temporary.path,
    async commit() {
      // The umask may have narrowed the old file's mode; disks without modes refuse the call.
      if (stats) await handle.chmod(mode).catch(() => {});
      await handle.close();
      await rename(temporary.path, path);
      temporary.discard();
    },
    async abort() {
      await handle.close().catch(() => {});
      temporary.discard();
    },
  };
}

async function openDevice(name: string): Promise<PendingFile> {
  const handle = await open(name, 'a');
  return {
    write: (bytes) => writeAll(handle, bytes),
    commit: () => handle.close(),
    abort: async () => void handle.close().catch(() => {}),
  };
}

const ignore = (): void => {};

function openStandard(stream: NodeJS.WriteStream): PendingFile {
  // A failed write reaches its callback; with no listener it would also end the process.
  if (!stream.listeners('error').includes(ignore)) stream.on('error', ignore);
  return {
    write: (bytes) => new Promise((done, fail) => stream.write(bytes, (error) => (error ? fail(error) : done()))),
    commit: async () => {},
    abort: async () => {},
  };
}

/** A pipe that nobody reads blocks for ever, and Ctrl-C must still get through. */
function unlessInterrupted<T>(work: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  if (!signal) return work;
  return new Promise((done, fail) => {
    const stop = (): void => fail(new InterruptedError());
    signal.addEventListener('abort', stop, { once: true });
    work.then(done, fail).finally(() => signal.removeEventListener('abort', stop));
  });
}

async function openTarget(name: string, inputs: readonly string[], context: RunContext): Promise<OpenedFile> {
  const target = findTarget(name);
  if (target.kind === 'standard') return openStandard(process[target.stream]);
  if (target.kind === 'device') return unlessInterrupted(openDevice(name), context.signal);
  if (target.kind === 's3') {
    checkNotInput(name, undefined, inputs);
    return (await import('./s3/upload.js')).openS3Upload(name, context);
  }
  checkNotInput(name, target.stats, inputs);
  checkWritable(name, target);
  return openBeside(target);
}

/** For a writer that cannot sit inside one callback. It must end with `commit` or `abort`, and expect ClosedPipe. */
export async function openWhole(name: string, inputs: readonly string[], context: RunContext): Promise<PendingFile> {
  const explain = (error: unknown): never => {
    const code = (error as NodeJS.ErrnoException | undefined)?.code;
    throw code === 'EPIPE' || code === 'ERR_STREAM_DESTROYED' ? new ClosedPipe() : writeError(name, error);
  };
  throwIfInterrupted(context.signal);
  const file = await openTarget(name, inputs, context).catch(explain);
  const guarded = async (work: () => Promise<void>): Promise<void> => {
    throwIfInterrupted(context.signal);
    await unlessInterrupted(work(), context.signal).catch(explain);
  };
  const write = async (bytes: Uint8Array): Promise<void> => {
    for (let start = 0; start < bytes.length; start += PIECE_BYTES) {
      await guarded(() => file.write(bytes.subarray(start, start + PIECE_BYTES)));
    }
  };
  return {
    write,
    file: file.path === undefined ? undefined : { path: file.path, explain },
    async commit() {
      try {
        throwIfInterrupted(context.signal);
        await file.commit();
      } catch (error) {
        await file.abort();
        explain(error);
      }
    },
    abort: () => file.abort(),
  };
}

/**
 * Writes `content` to a path, `-`, a device, a pipe or `s3://`. On any failure the old file stays as it was.
 * `inputs` are the local files that must not be replaced.
 */
export async function writeWhole(
  name: string,
  content: string | Uint8Array | ((sink: ByteSink) => Promise<void>),
  inputs: readonly string[],
  context: RunContext,
): Promise<void> {
  const file = await openWhole(name, inputs, context);
  try {
    if (typeof content === 'function') await content(file);
    else await file.write(typeof content === 'string' ? Buffer.from(content) : content);
    await file.commit();
  } catch (error) {
    await file.abort();
    if (!(error instanceof ClosedPipe)) throw error;
  }
}

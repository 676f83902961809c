// Files and pipes on this machine, as sources.
import { constants, createReadStream, openSync, readSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { addAbortSignal, type Readable } from 'node:stream';
import type { RunContext } from '../../context.js';
import { DataError, throwIfInterrupted, UsageError } from '../../errors.js';
import type { Source } from '../../files/source.js';
import type { TemporaryFolder } from '../../files/temporary-folder.js';

const CHUNK_BYTES = 1 << 20;

const CAUSES: Record<string, string> = {
  ENOENT: 'no such file or folder was found. Check the path.',
  ENOTDIR: 'no such file or folder was found. Check the path.',
  EACCES: 'permission is denied. Change the permissions or read a copy.',
  EPERM: 'permission is denied. Change the permissions or read a copy.',
  EBUSY: 'another program holds the file. Close it there first.',
  ELOOP: 'its links form a loop. Give the path of the file itself.',
  EMFILE: 'too many files are open. Raise the limit (ulimit -n) or read fewer files at once.',
};

/** A system error as a sentence; any other error as it is. */
export function readError(name: string, error: unknown): unknown {
  const { code, syscall, message } = (error ?? {}) as NodeJS.ErrnoException;
  if (!code || !syscall) return error;
  return new DataError(`Cannot read ${name}: ${CAUSES[code] ?? `${message}.`}`, { cause: error });
}

/** Fills `bytes` from an open file, starting at `offset`. */
export function readExactly(file: number, path: string, bytes: Uint8Array, offset: number): Uint8Array {
  for (let done = 0; done < bytes.length; ) {
    const count = readSync(file, bytes, done, bytes.length - done, offset + done);
    if (count === 0) throw new DataError(`${path} got shorter while it was being read. Run again once it is complete.`);
    done += count;
  }
  return bytes;
}

async function* chunksOf(name: string, stream: Readable, context: RunContext): AsyncIterable<Uint8Array> {
  try {
    for await (const chunk of stream) {
      throwIfInterrupted(context.signal);
      yield chunk;
    }
  } catch (error) {
    throwIfInterrupted(context.signal);
    throw readError(name, error);
  }
}

export function fileSource(name: string, path: string, size: number, context: RunContext): Source {
  return {
    name,
    path,
    size,
    async head(length) {
      try {
        const handle = await open(path);
        const bytes = Buffer.alloc(Math.min(length, size));
        const { bytesRead } = await handle.read(bytes, 0, bytes.length, 0).finally(() => handle.close());
        return bytes.subarray(0, bytesRead);
      } catch (error) {
        throw readError(name, error);
      }
    },
    async *chunks(onStored, chunkBytes = CHUNK_BYTES) {
      let stored = 0;
      for await (const chunk of chunksOf(name, createReadStream(path, { highWaterMark: chunkBytes }), context)) {
        stored += chunk.length;
        onStored?.(stored);
        yield chunk;
      }
    },
    localPath: async () => path,
  };
}

async function openPipe(path: string, isFifo: boolean): Promise<Readable> {
  if (!isFifo || process.platform !== 'linux') return createReadStream(path);
  // A blocking read of an idle pipe could not be interrupted.
  const { Socket } = await import('node:net');
  return new Socket({ fd: openSync(path, constants.O_RDONLY | constants.O_NONBLOCK), writable: false });
}

/** A pipe can be read only once, so it is copied to a temporary file. `-` is standard input. */
export async function pipeSource(
  path: string,
  isFifo: boolean,
  temporary: TemporaryFolder,
  context: RunContext,
): Promise<Source> {
  if (path === '-' && process.stdin.isTTY) {
    throw new UsageError('The input - is standard input, but nothing is piped into it. Pipe data in, or name a file.');
  }
  const name = path === '-' ? 'standard input' : path;
  const stream = path === '-' ? process.stdin : await openPipe(path, isFifo);
  throwIfInterrupted(context.signal);
  // Unlike a file, a pipe may never give the next chunk.
  if (context.signal) addAbortSignal(context.signal, stream);
  let size = 0;
  async function* counted(): AsyncIterable<Uint8Array> {
    for await (const chunk of chunksOf(name, stream, context)) {
      size += chunk.length;
      context.progress({ phase: 'receive', done: size, unit: 'bytes' });
      yield chunk;
    }
  }
  const copy = await temporary.save(counted());
  return fileSource(name, copy, size, context);
}

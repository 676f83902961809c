import { mkdirSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { DataError } from '../errors.js';
import { type ByteSink, temporaryPath } from './whole-file.js';

function explain(error: unknown): never {
  const { code, syscall } = error as NodeJS.ErrnoException;
  if (!syscall) throw error;
  const cause = code === 'ENOSPC' || code === 'EDQUOT' ? 'the disk is full' : `the system answered ${code}`;
  throw new DataError(`Cannot write a temporary file in ${tmpdir()}: ${cause}. Set TMPDIR to a folder with room.`);
}

export interface TemporaryFile extends ByteSink {
  path: string;
  close(): Promise<void>;
}

/** One run's temporary files. The folder is made on first use, and goes with `remove` or with the process. */
export class TemporaryFolder {
  private folder?: ReturnType<typeof temporaryPath>;
  private count = 0;

  async create(): Promise<TemporaryFile> {
    try {
      this.folder ??= temporaryPath(tmpdir());
      mkdirSync(this.folder.path, { mode: 0o700, recursive: true });
      const path = join(this.folder.path, String(this.count++));
      const handle = await open(path, 'wx');
      return {
        path,
        file: { path, explain },
        write: (bytes) => handle.writeFile(bytes).catch(explain),
        close: () => handle.close(),
      };
    } catch (error) {
      explain(error);
    }
  }

  /** Copies the bytes to a new file and gives its path. */
  async save(chunks: AsyncIterable<Uint8Array>): Promise<string> {
    const file = await this.create();
    try {
      for await (const chunk of chunks) await file.write(chunk);
    } finally {
      await file.close();
    }
    return file.path;
  }

  remove(): void {
    try {
      this.folder?.discard();
    } catch {
      // Windows keeps a file that is still mapped; removal is tried again when the process exits.
    }
    this.folder = undefined;
  }
}

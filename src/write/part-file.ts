// An output that grows by encoded chunks. In a local file each is written at its offset, by whichever thread is free.
import { open } from 'node:fs/promises';
import type { ByteSink } from '../files/whole-file.js';
import type { Chunk } from './writer.js';

const NO_BYTES = new Uint8Array(0);

export class PartFile {
  /** Where the next byte goes. */
  position = 0;
  /** Small bytes, such as a header, that wait to go out with the next chunk. */
  #head: Uint8Array = NO_BYTES;
  #streamed: Promise<void> = Promise.resolve();
  #isPlaced = false;

  constructor(private readonly sink: ByteSink) {}

  /** Whether any byte has gone out. */
  get isStarted(): boolean {
    return this.position > this.#head.length;
  }

  put(bytes: Uint8Array): void {
    this.#head = this.#head.length > 0 ? Buffer.concat([this.#head, bytes]) : bytes;
    this.position += bytes.length;
  }

  #takeHead(): { head: Uint8Array; position: number } {
    const head = this.#head;
    this.#head = NO_BYTES;
    return { head, position: this.position - head.length };
  }

  #stream(pieces: Uint8Array[]): Promise<void> {
    this.#streamed = this.#streamed.then(async () => {
      for (const piece of pieces) if (piece.length > 0) await this.sink.write(piece);
    });
    return this.#streamed;
  }

  /** The chunk, less its first `skip` bytes, has its place when this returns. */
  append(chunk: Chunk, skip = 0): Promise<void> {
    const { head, position } = this.#takeHead();
    const { file } = this.sink;
    this.position += chunk.size - skip;
    if (!file || !chunk.writeAt) {
      return this.#stream([head, ...chunk.take().map((piece, at) => (at === 0 ? piece.subarray(skip) : piece))]);
    }
    this.#isPlaced = true;
    return chunk.writeAt({ path: file.path, position, head, skip }).catch(file.explain);
  }

  /** Writes what waits. Call it when every `append` has settled. */
  async finish(): Promise<void> {
    const { head, position } = this.#takeHead();
    const { file } = this.sink;
    if (!file || !this.#isPlaced) return this.#stream([head]);
    try {
      const handle = await open(file.path, 'r+');
      try {
        for (let done = 0; done < head.length; ) {
          done += (await handle.write(head, done, head.length - done, position + done)).bytesWritten;
        }
      } finally {
        await handle.close();
      }
    } catch (error) {
      file.explain(error);
    }
  }
}

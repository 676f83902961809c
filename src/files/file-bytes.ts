/** A file's bytes: a read-only mapping on the native backend, plain reads on WASM. */
export interface FileBytes {
  size: number;
  mapped: boolean;
  /** At most 2 GiB a view. A view stays valid after `close`. Throws when the range is outside the file. */
  view(offset: number, length: number): Uint8Array;
  close(): void;
}

import type { Source } from './source.js';

/** What one INPUT names. */
export interface Listing {
  /** `file` was named by itself. `pipe` too, but has no path to come back to. */
  kind: 'file' | 'pipe' | 'folder' | 'pattern';
  /** In any order, without those in bookkeeping folders such as `_temporary`. */
  paths: string[];
}

/** A place that holds files by path: this machine, a bucket, a zip archive or a cluster's file system. */
export interface Store {
  /** Fails where the input names nothing. */
  list(input: string): Promise<Listing>;
  /** The paths of the files directly in a folder. None where there is no such folder, or it may not be listed. */
  filesIn(folder: string): Promise<string[]>;
  /** The stored bytes of a path that `list` or `filesIn` gave. */
  open(path: string): Promise<Source>;
}

export const baseName = (path: string): string => path.split(/[\\/]/).at(-1) ?? path;

/** With its last separator, so that a name can follow it. Empty for a bare name. */
export const folderOf = (path: string): string => path.slice(0, path.length - baseName(path).length);

/** Each way to read `a.zip/b.zip/c` as an archive and a path within it, the outermost archive first. */
export function archiveSplits(path: string): { archive: string; member: string }[] {
  return Array.from(path.matchAll(/\.(zip|kmz)[\\/](?=.)/gi), ({ 0: ending, index }) => ({
    archive: path.slice(0, index + ending.length - 1),
    member: path.slice(index + ending.length).replaceAll('\\', '/'),
  }));
}

// From what the user typed to the stored bytes of each file.
import type { Stats } from 'node:fs';
import { readdir, realpath, stat } from 'node:fs/promises';
import { join, sep } from 'node:path';
import type { RunContext } from '../../context.js';
import { DataError, throwIfInterrupted } from '../../errors.js';
import { isBookkeeping, partFiles } from '../../files/part-files.js';
import type { Source } from '../../files/source.js';
import type { TemporaryFolder } from '../../files/temporary-folder.js';
import { fileSource, pipeSource, readError } from './local.js';

export interface Found {
  sources: Source[];
  /** The paths and `s3://` addresses among them, `-` included. */
  files: string[];
}

async function filesUnder(folder: string, seen: Set<string>, context: RunContext): Promise<string[]> {
  throwIfInterrupted(context.signal);
  const real = await realpath(folder);
  if (seen.has(real)) return [];
  seen.add(real);
  const files: string[][] = [];
  for (const entry of await readdir(folder, { withFileTypes: true })) {
    if (isBookkeeping(entry.name)) continue;
    const path = join(folder, entry.name);
    const kind = entry.isSymbolicLink() ? await stat(path) : entry;
    if (kind.isDirectory()) files.push(await filesUnder(path, seen, context));
    else if (kind.isFile()) files.push([path]);
  }
  return files.flat();
}

async function matchesOf(pattern: string, context: RunContext): Promise<string[]> {
  const { glob } = await import('tinyglobby');
  const matches = await glob(pattern.replaceAll(sep, '/'), {
    onlyFiles: false,
    expandDirectories: false,
    absolute: /^([a-z]:)?[\\/]/i.test(pattern),
  });
  const seen = new Set<string>();
  const files = new Set<string>();
  for (const match of matches) {
    const path = match.replace(/\/$/, '');
    if (path === match) files.add(join(path));
    else if (!isBookkeeping(path.split('/').at(-1) ?? '')) {
      for (const file of await filesUnder(path, seen, context)) files.add(file);
    }
  }
  return [...files];
}

async function statUnlessPattern(input: string): Promise<Stats | undefined> {
  try {
    return await stat(input);
  } catch (error) {
    if (/[*?[{]/.test(input) && (error as NodeJS.ErrnoException).code !== 'EACCES') return undefined;
    throw error;
  }
}

async function findLocal(input: string, temporary: TemporaryFolder, context: RunContext): Promise<Found> {
  if (input === '-' || input === '/dev/stdin') {
    return { sources: [await pipeSource('-', false, temporary, context)], files: ['-'] };
  }
  const stats = await statUnlessPattern(input);
  if (stats?.isFile()) return { sources: [fileSource(input, input, stats.size, context)], files: [input] };
  if (stats?.isCharacterDevice()) throw new DataError(`Cannot read ${input}: it is a device. Give a file or a pipe.`);
  if (stats && !stats.isDirectory()) {
    return { sources: [await pipeSource(input, stats.isFIFO(), temporary, context)], files: [] };
  }
  const paths = stats ? await filesUnder(input, new Set(), context) : await matchesOf(input, context);
  const files = partFiles(paths, input, context);
  if (files.length === 0) {
    throw new DataError(
      `${stats ? `The folder ${input} holds no data files` : `No files match ${input}`}. Check the path.`,
    );
  }
  const sources = await Promise.all(
    files.map(async (path) => fileSource(path, path, (await stat(path)).size, context)),
  );
  return { sources, files };
}

export async function findSources(input: string, temporary: TemporaryFolder, context: RunContext): Promise<Found> {
  if (/^s3:\/\//i.test(input)) {
    const { openS3Sources } = await import('../../files/s3/sources.js');
    const sources = await openS3Sources(input, context, temporary);
    return { sources, files: sources.map((source) => source.name) };
  }
  if (/^[a-z][a-z\d+]+:\/\//i.test(input)) {
    throw new DataError(`Cannot read ${input}: the only addresses read are s3://. Download it, or pipe it in as -.`);
  }
  try {
    return await findLocal(input, temporary, context);
  } catch (error) {
    throw readError((error as NodeJS.ErrnoException).path ?? input, error);
  }
}

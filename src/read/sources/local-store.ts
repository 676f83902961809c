// This machine's files, folders, globs and pipes.
import type { Stats } from 'node:fs';
import { readdir, realpath, stat } from 'node:fs/promises';
import { join, sep } from 'node:path';
import type { RunContext } from '../../context.js';
import { DataError, throwIfInterrupted } from '../../errors.js';
import { isBookkeeping } from '../../files/part-files.js';
import type { Source } from '../../files/source.js';
import { baseName, type Listing, type Store } from '../../files/store.js';
import type { TemporaryFolder } from '../../files/temporary-folder.js';
import { fileSource, pipeSource, readError } from './local.js';

export const isStandardInput = (input: string): boolean => input === '-' || input === '/dev/stdin';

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
    else if (!isBookkeeping(baseName(path))) {
      for (const file of await filesUnder(path, seen, context)) files.add(file);
    }
  }
  if (files.size === 0) throw new DataError(`No files match ${pattern}. Check the path.`);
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

async function list(input: string, context: RunContext): Promise<Listing> {
  if (isStandardInput(input)) return { kind: 'file', paths: ['-'] };
  const stats = await statUnlessPattern(input);
  if (!stats) return { kind: 'pattern', paths: await matchesOf(input, context) };
  if (stats.isDirectory()) return { kind: 'folder', paths: await filesUnder(input, new Set(), context) };
  if (stats.isCharacterDevice()) throw new DataError(`Cannot read ${input}: it is a device. Give a file or a pipe.`);
  return { kind: stats.isFile() ? 'file' : 'pipe', paths: [input] };
}

async function open(path: string, temporary: TemporaryFolder, context: RunContext): Promise<Source> {
  const stats = path === '-' ? undefined : await stat(path);
  if (stats?.isFile()) return fileSource(path, path, stats.size, context);
  return pipeSource(path, stats?.isFIFO() ?? false, temporary, context);
}

async function filesIn(folder: string): Promise<string[]> {
  const entries = await readdir(folder || '.', { withFileTypes: true }).catch(() => []);
  return entries.flatMap((entry) => (entry.isDirectory() ? [] : folder + entry.name));
}

export function localStore(temporary: TemporaryFolder, context: RunContext): Store {
  const explained = <Result>(name: string, work: Promise<Result>): Promise<Result> =>
    work.catch((error) => Promise.reject(readError((error as NodeJS.ErrnoException).path ?? name, error)));
  return {
    list: (input) => explained(input, list(input, context)),
    open: (path) => explained(path, open(path, temporary, context)),
    filesIn,
  };
}

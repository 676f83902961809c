// The process: which command runs, how an error is printed, and the exit status.
import { readFileSync } from 'node:fs';
import { ADDRESS_REMEDY, GeoclusterError, UsageError } from '../errors.js';
import { createContext } from '../jobs/context.js';
import { packagePath } from '../package-path.js';
import { printableLines } from '../text/format.js';
import { didYouMean } from '../text/spelling.js';
import { interruptStatus } from './interrupt.js';
import type { Commands } from './parsed-command.js';

async function version(): Promise<string> {
  const { version } = JSON.parse(readFileSync(packagePath('package.json'), 'utf8'));
  const { loadKernel } = await import('../engine/load.js');
  const kernel = await loadKernel('auto', createContext({})).then(
    ({ backend, simd }) => `${backend} backend, ${simd}`,
    (error) => `no backend: ${error.message}`,
  );
  return `geocluster ${version} (${kernel}) ${process.platform}-${process.arch} node ${process.version}`;
}

async function dispatch(commands: Commands, argv: string[]): Promise<void> {
  const asksForHelp = (word: string): boolean => word === '--help' || word === '-h';
  if (['--version', '-v', '-V', 'version'].includes(argv[0])) {
    process.stdout.write(`${await version()}\n`);
    return;
  }
  const flagWords = argv.includes('--') ? argv.slice(0, argv.indexOf('--')) : argv;
  const help = argv.length === 0 || argv[0] === 'help' || flagWords.some(asksForHelp);
  const [id, ...rest] = argv[0] === 'help' || asksForHelp(argv[0]) ? argv.slice(1) : argv;
  if (id !== undefined && !Object.hasOwn(commands, id)) {
    const names = Object.keys(commands);
    const hint = didYouMean(id, names) || ' The command comes first, as in geocluster kmeans points.csv -k 6.';
    throw new UsageError(`There is no command '${id}'.${hint} The commands are ${names.join(', ')}.`);
  }
  if (help) return (await import('./help.js')).showHelp(id);
  commands[id].id = id;
  await new commands[id](rest, commands).run();
}

function sentenceOf(error: unknown): string {
  if (error instanceof GeoclusterError) return error.message;
  const { message = String(error), syscall, stack } = (error ?? {}) as NodeJS.ErrnoException;
  if (process.env.GEOCLUSTER_DEBUG) return stack ?? message;
  if (syscall) return `${message}.`;
  if (/Cannot allocate Wasm memory/.test(message)) return `There is not enough virtual memory. ${ADDRESS_REMEDY}`;
  if (/allocation failed|out of memory/i.test(message)) {
    return 'There is not enough memory. Run geocluster convert on the input first, or use --sample N.';
  }
  return `${message.replace(/\.$/, '')}. This is a fault in geocluster; GEOCLUSTER_DEBUG=1 shows where it arose.`;
}

function report(error: unknown): void {
  const interrupted = interruptStatus();
  process.stderr.write(interrupted ? 'Interrupted.\n' : `Error: ${printableLines(sentenceOf(error))}\n`);
  process.exitCode = interrupted ?? (error instanceof GeoclusterError ? error.exitCode : 1);
}

export async function runCommandLine(commands: Commands, argv: string[]): Promise<void> {
  process.on('uncaughtException', (error) => {
    report(error);
    process.exit();
  });
  // A reader that has seen enough, as `head` has, is no fault. oclif's own listener would rethrow any other error.
  process.stdout.removeAllListeners('error').on('error', (error: NodeJS.ErrnoException) => {
    if (error.code === 'EPIPE' || process.exitCode) return;
    report(Object.assign(error, { message: `Cannot write to standard output: ${error.message}` }));
  });
  process.stderr.on('error', () => {});
  await dispatch(commands, argv).catch(report);
}

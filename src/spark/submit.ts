// The spark-submit command line, and the checks that spare the user a JVM's start only to read its trace.
import { accessSync, constants, existsSync, statSync } from 'node:fs';
import { connect } from 'node:net';
import { delimiter, dirname, join } from 'node:path';
import { DataError, throwIfInterrupted, UsageError } from '../errors.js';
import { packagePath } from '../package-path.js';
import { printable } from '../text/wording.js';

export interface Cluster {
  /** Spark's own default when absent. */
  master?: string;
  /** `KEY=VALUE` settings. */
  sparkConf?: readonly string[] | string;
}

export interface Command {
  program: string;
  args: string[];
  env: NodeJS.ProcessEnv;
}

const MASTER = /^(yarn|local(\[(\d+|\*)(, *\d+)?\])?|local-cluster\[[\d, ]+\]|(k8s|mesos):\/\/\S+|spark:\/\/\S+)$/;
const CONNECT_MS = 5000;
/** `--spark-conf` wins over these. */
const DEFAULT_SETTINGS = [
  // Spark 4 may default to Connect, which has no SparkContext.
  'spark.api.mode=classic',
  'spark.app.name=geocluster',
  // A partition stays on the executor that first read it, so most of them should be there by then.
  'spark.scheduler.minRegisteredResourcesRatio=0.8',
  // A task that runs on another executor must read its partition again.
  'spark.locality.wait.process=10s',
  'spark.sql.catalogImplementation=in-memory',
  'spark.ui.showConsoleProgress=false',
];

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

function findProgram(name: string, folders: readonly string[]): string | undefined {
  return folders.map((folder) => join(folder, name)).find(isProgram);
}

const pathFolders = (env: NodeJS.ProcessEnv): string[] => (env.PATH ?? '').split(delimiter).filter(Boolean);

function findSparkSubmit(env: NodeJS.ProcessEnv): string {
  const { SPARK_HOME: home, PYSPARK_PYTHON: python } = env;
  // pip puts spark-submit beside the interpreter.
  const besidePython = python?.includes('/') ? [dirname(python)] : [];
  const found = findProgram('spark-submit', home ? [join(home, 'bin')] : [...besidePython, ...pathFolders(env)]);
  if (found) return found;
  throw new DataError(
    home
      ? `SPARK_HOME is ${home}, which holds no bin/spark-submit. Set it to Spark's folder, or unset it.`
      : 'Spark was not found: spark-submit is not on PATH. Set SPARK_HOME, or run `pip install "pyspark[sql]"`.',
  );
}

function checkJava(program: string, env: NodeJS.ProcessEnv): void {
  // Spark may be told of its Java there. If it is not, its log says so.
  if (existsSync(join(env.SPARK_CONF_DIR ?? join(program, '..', '..', 'conf'), 'spark-env.sh'))) return;
  const { JAVA_HOME: home } = env;
  if (findProgram('java', home ? [join(home, 'bin')] : pathFolders(env))) return;
  throw new DataError(
    home
      ? `JAVA_HOME is ${home}, which holds no bin/java. Set it to the folder of Java 17, which Spark needs.`
      : 'Java was not found, and Spark needs it. Install Java 17, or set JAVA_HOME.',
  );
}

function checkKernel(): void {
  const platform = `${process.platform}-${process.arch}`;
  if (existsSync(packagePath('dist', 'spark', `geocluster-kernel.${platform}.so`))) return;
  throw new DataError(
    `This copy of geocluster has no Spark kernel for ${platform}. Build it on such a machine with \`npm run build\`.`,
  );
}

function checkSetting(setting: string): string {
  const key = setting.slice(0, setting.indexOf('='));
  if (!key.startsWith('spark.')) {
    throw new UsageError(
      `--spark-conf ${printable(key)}: Spark ignores a key that does not start with spark. (spark.hadoop. for Hadoop's).`,
    );
  }
  if (key === 'spark.submit.deployMode' && setting !== `${key}=client`) {
    throw new UsageError(`--spark-conf ${key}: the driver must run beside this command, so only client mode works.`);
  }
  return setting;
}

function environmentFor(program: string, master: string | undefined, given: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  const env: NodeJS.ProcessEnv = { ...given, PYTHONDONTWRITEBYTECODE: '1' };
  if (!env.SPARK_HOME) delete env.SPARK_HOME;
  // Many set these so that `pyspark` opens a notebook, which would then be given our driver to open.
  if (/jupyter|ipython/.test(env.PYSPARK_DRIVER_PYTHON ?? '')) {
    delete env.PYSPARK_DRIVER_PYTHON;
    delete env.PYSPARK_DRIVER_PYTHON_OPTS;
  }
  // The spark-submit of a virtual environment that is not active would look for Spark in another Python.
  const beside = findProgram('python3', [dirname(program)]);
  if (beside && !env.PYSPARK_PYTHON && existsSync(join(dirname(program), '..', 'pyvenv.cfg'))) {
    env[master?.startsWith('local') ? 'PYSPARK_PYTHON' : 'PYSPARK_DRIVER_PYTHON'] ||= beside;
  }
  // A driver that only hands out tasks spends more on Java's optimising compiler than that saves. Later options win.
  if (master !== undefined && !/^local(\[|$)/.test(master)) {
    env.SPARK_SUBMIT_OPTS = `-XX:TieredStopAtLevel=1 ${env.SPARK_SUBMIT_OPTS ?? ''}`.trim();
  }
  return env;
}

/** Every user's text is one argument of its own; no shell sees it. */
export function submitCommand({ master, sparkConf = [] }: Cluster, given = process.env): Command {
  if (master !== undefined && !MASTER.test(master)) {
    throw new UsageError(
      `--master ${printable(master)} is not a Spark master. Give yarn, spark://HOST:7077, k8s://URL or 'local[*]'.`,
    );
  }
  const settings = [sparkConf].flat().map(checkSetting);
  if (process.platform === 'win32')
    throw new UsageError('--engine spark runs on Linux and macOS. On Windows, use WSL.');
  const program = findSparkSubmit(given);
  checkJava(program, given);
  checkKernel();
  const args = [
    ...(master ? ['--master', master] : []),
    ...['--deploy-mode', 'client'],
    ...[...DEFAULT_SETTINGS, ...settings].flatMap((setting) => ['--conf', setting]),
    packagePath('dist', 'spark', 'driver.py'),
  ];
  return { program, args, env: environmentFor(program, master, given) };
}

function refusal(host: string, port: number, signal?: AbortSignal): Promise<string | undefined> {
  return new Promise((resolve) => {
    const socket = connect({ host, port, timeout: CONNECT_MS, signal });
    const end = (cause?: string): void => {
      socket.destroy();
      resolve(cause);
    };
    socket.on('connect', () => end());
    socket.on('timeout', () => end('no answer'));
    socket.on('error', ({ code }: NodeJS.ErrnoException) =>
      end(code === 'ECONNREFUSED' ? 'the connection was refused' : code === 'ENOTFOUND' ? 'no such host' : `${code}`),
    );
  });
}

/** Left to itself, Spark tries a standalone master for a minute. */
export async function checkMaster(master: string | undefined, signal?: AbortSignal): Promise<void> {
  if (!master?.startsWith('spark://')) return;
  const places = master.slice('spark://'.length).split(',');
  const addresses = places.map((place) => {
    const [, host, port] = /^\[?(.+?)\]?:(\d{1,5})$/.exec(place) ?? [];
    if (Number(port) > 0 && Number(port) < 2 ** 16) return { host, port: Number(port) };
    throw new UsageError(`--master ${printable(master)} needs a host and a port, as in spark://HOST:7077.`);
  });
  const causes = await Promise.all(addresses.map(({ host, port }) => refusal(host, port, signal)));
  throwIfInterrupted(signal);
  if (causes.includes(undefined)) return;
  throw new DataError(`Cannot reach the Spark master ${master} (${causes[0]}). Check the address, and that it runs.`);
}

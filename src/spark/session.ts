// One spark-submit process and the calls to the Python driver inside it.
import { type ChildProcess, spawn } from 'node:child_process';
import { appendFileSync } from 'node:fs';
import type { Socket } from 'node:net';
import { createInterface } from 'node:readline';
import type { Progress, RunContext } from '../context.js';
import { DataError, InterruptedError, throwIfInterrupted } from '../errors.js';
import { writeError } from '../files/target.js';
import { type Listener, listenForDriver, readFrames, sendFrame } from './channel.js';
import { explainFailure, explainLongWait } from './failures.js';
import { type Cluster, checkMaster, submitCommand } from './submit.js';

export interface Answer<Value> {
  value: Value;
  body: Buffer;
}

interface Waiting {
  resolve(answer: Answer<never>): void;
  reject(error: Error): void;
  reading?: string;
}

const KEPT_LOG_LINES = 400;
/** How long Spark may take to tell its cluster that the job is over. */
const STOP_MS = 15_000;

export class SparkSession {
  readonly #waiting = new Map<number, Waiting>();
  readonly #log: string[] = [];
  readonly #exited: Promise<void>;
  readonly #interrupt = (): void => this.#fail(new InterruptedError());
  #socket?: Socket;
  #calls = 0;
  #started = false;
  #warnedOfWait = false;
  #failure?: Error;

  private constructor(
    private readonly child: ChildProcess,
    private readonly listener: Listener,
    private readonly cluster: Cluster,
    private readonly context: RunContext,
  ) {
    for (const input of [child.stdout, child.stderr]) {
      if (input) createInterface({ input }).on('line', (line) => this.#heard(line));
    }
    child.on('error', (error) => this.#heard(`Error: ${error.message}`));
    // Whatever outlives the JVM would hold its pipes open.
    child.on('exit', () => this.#signal('SIGKILL'));
    this.#exited = new Promise((resolve) => child.on('close', () => resolve()));
    this.#exited.then(() => this.#fail(new DataError(explainFailure(this.#log.join('\n')))));
    listener.driver.then((socket) => this.#serve(socket));
    context.signal?.addEventListener('abort', this.#interrupt);
  }

  static async start(cluster: Cluster, context: RunContext): Promise<SparkSession> {
    const { program, args, env } = submitCommand(cluster);
    await checkMaster(cluster.master, context.signal);
    keepLog('');
    const listener = await listenForDriver();
    // In a group of its own, so that a terminal's Ctrl-C reaches us alone and the job is ended in order.
    const child = spawn(program, args, {
      env: { ...env, GEOCLUSTER_CHANNEL: listener.address },
      stdio: ['ignore', 'pipe', 'pipe'],
      detached: true,
    });
    const session = new SparkSession(child, listener, cluster, context);
    try {
      await session.call('start');
      session.#started = true;
      return session;
    } catch (error) {
      await session.close();
      throw error;
    }
  }

  /** `reading` names the input that the call reads, for when it fails. */
  async call<Value>(
    method: string,
    parameters: object = {},
    body?: Uint8Array,
    reading?: string,
  ): Promise<Answer<Value>> {
    throwIfInterrupted(this.context.signal);
    if (this.#failure) throw this.#failure;
    const id = this.#calls++;
    return new Promise((resolve, reject) => {
      this.#waiting.set(id, { resolve, reject, reading });
      this.listener.driver.then((socket) => sendFrame(socket, { id, method, parameters }, body));
    });
  }

  /** The driver stops Spark when its socket closes, so the job also ends when this process is killed. */
  async close(): Promise<void> {
    this.#fail(new DataError('The Spark job is over.'));
    this.context.signal?.removeEventListener('abort', this.#interrupt);
    this.listener.close();
    this.#socket?.destroy();
    if (!this.#started) this.#signal('SIGTERM');
    const timer = setTimeout(() => this.#signal('SIGKILL'), STOP_MS);
    await this.#exited;
    clearTimeout(timer);
  }

  async #serve(socket: Socket): Promise<void> {
    this.#socket = socket;
    try {
      for await (const { header, body } of readFrames(socket)) {
        const { id, value, error, progress } = header as {
          id: number;
          value: never;
          error?: string;
          progress?: Progress;
        };
        if (progress) this.context.progress(progress);
        const waiting = this.#waiting.get(id);
        this.#waiting.delete(id);
        if (error === undefined) waiting?.resolve({ value, body });
        else waiting?.reject(this.#explained(error, waiting.reading));
      }
    } catch {
      // A socket that breaks is followed by the process's end, whose log gives the cause.
    }
  }

  #explained(trace: string, reading: string | undefined): Error {
    this.#heard(trace);
    // Why the context stopped is in the log alone.
    const stopped = !this.#started || /stopped SparkContext|SparkContext (was|has been) shut ?down/.test(trace);
    return new DataError(stopped ? explainFailure(this.#log.join('\n')) : explainFailure(trace, reading));
  }

  #heard(line: string): void {
    try {
      keepLog(`${line}\n`);
    } catch (error) {
      this.#fail(error as Error);
    }
    if (!/^\s+at /.test(line) && this.#log.push(line) > KEPT_LOG_LINES) this.#log.shift();
    const hopeless = this.#started ? undefined : explainLongWait(line, this.cluster.master);
    if (hopeless) this.#fail(new DataError(hopeless));
    if (line.includes('Initial job has not accepted any resources') && !this.#warnedOfWait) {
      this.#warnedOfWait = true;
      this.context.warn(
        'Spark has no executor for this job yet, and is waiting. The cluster may be busy, or its workers smaller ' +
          'than spark.executor.memory and spark.executor.cores.',
      );
    }
  }

  #fail(error: Error): void {
    this.#failure ??= error;
    for (const { reject } of this.#waiting.values()) reject(this.#failure);
    this.#waiting.clear();
  }

  #signal(signal: NodeJS.Signals): void {
    try {
      if (this.child.pid) process.kill(-this.child.pid, signal);
    } catch {
      // The whole group has ended already.
    }
  }
}

function keepLog(text: string): void {
  const path = process.env.GEOCLUSTER_SPARK_LOG;
  try {
    if (path) appendFileSync(path, text);
  } catch (error) {
    throw writeError(`${path} (GEOCLUSTER_SPARK_LOG)`, error);
  }
}

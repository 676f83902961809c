// One sentence out of a JVM's or Python's trace.

const LONGEST_CAUSE = 300;
const NO_MASTER = "The Spark master does not answer. Check that --master is the spark:// address on the master's page.";

type Rule = [pattern: RegExp, sentence: (match: RegExpExecArray) => string];

const RULES: Rule[] = [
  // What our own Python raised on purpose, wherever Spark has wrapped it.
  [/\bRefusal: (.+)/, ([, sentence]) => sentence],
  [
    /(?:No module named '|import of )(numpy|pyarrow|pandas)\b/,
    ([, name]) =>
      `Spark's Python lacks ${name}. Run \`pip install numpy pandas pyarrow\` on every node, or set PYSPARK_PYTHON.`,
  ],
  [
    /PYTHON_VERSION_MISMATCH|Python in worker has different version/,
    () =>
      'The driver and the executors run different versions of Python. Set PYSPARK_PYTHON to one that all nodes have.',
  ],
  [
    /Cannot run program "([^"]+)"|line \d+: (\S*python\S*): (?:command not found|No such file)/,
    ([, program, python]) =>
      `Spark cannot run ${program ?? python}. Set PYSPARK_PYTHON to a Python that all nodes have.`,
  ],
  [
    / \/bin\/spark-class: No such file/,
    () => 'spark-submit cannot find Spark. Set SPARK_HOME, or set PYSPARK_PYTHON to the Python that has pyspark.',
  ],
  [
    /UnsupportedClassVersionError|Unrecognized option: --add-|getSubject is (?:not )?supported/,
    () => 'This Spark does not run on this version of Java. Set JAVA_HOME to the folder of Java 17.',
  ],
  [
    /HADOOP_CONF_DIR or YARN_CONF_DIR must be set/,
    () => "--master yarn needs the cluster's settings. Set HADOOP_CONF_DIR to their folder.",
  ],
  [/All masters are unresponsive/, () => NO_MASTER],
  [
    /Master removed our application/,
    () => "The Spark master gave up, since executors kept failing. Their logs are on the master's page.",
  ],
  [
    /s3a\.S3AFileSystem not found/,
    () =>
      'This Spark cannot read S3. Add hadoop-aws: --spark-conf spark.jars.packages=org.apache.hadoop:hadoop-aws:VERSION.',
  ],
  [/No FileSystem for scheme:? "?(\w+)/, ([, scheme]) => `This Spark has no connector for ${scheme}:// addresses.`],
  [
    /OutOfMemoryError|\bMemoryError|exceeding (?:physical )?memory limits/,
    () =>
      'Spark ran out of memory. Raise spark.executor.memoryOverhead and spark.executor.memory, ' +
      'or lower spark.sql.files.maxPartitionBytes, with --spark-conf.',
  ],
  [/No space left on device/, () => 'A Spark node ran out of disk. Give spark.local.dir more room, or add nodes.'],
  [
    /FileNotFoundException: (?:File )?(file:\S+) does not exist|FILE_NOT_EXIST\].*? file (file:\S+?)\. /,
    ([, first, second]) =>
      `An executor cannot see ${first ?? second}. Put the input where every node can read it, such as S3 or HDFS.`,
  ],
];

const THROWN = /(?:^|[\s:])(?:[\w$]+\.)*\w*(?:Exception|Error): (?!An error occurred while calling|Traceback)(\S.*)/;

/** The innermost cause is the last one that a trace gives. */
function lastCause(trace: string): string | undefined {
  const lines = trace.split('\n').filter((line) => line.trim() !== '' && !/^\s+(at |\.\.\. )/.test(line));
  const causes = lines.flatMap((line) => THROWN.exec(line)?.[1] ?? []);
  const cause = causes.at(-1) ?? lines.findLast((line) => !/ (INFO|WARN) |^(WARNING|Picked up)/.test(line));
  const plain = cause?.replace(/\p{Cc}/gu, ' ').trim();
  return plain && (plain.length > LONGEST_CAUSE ? `${plain.slice(0, LONGEST_CAUSE)}…` : plain.replace(/\.$/, ''));
}

/** `reading` names the input that was being read, if one was. */
export function explainFailure(trace: string, reading?: string): string {
  for (const [pattern, sentence] of RULES) {
    const match = pattern.exec(trace);
    if (match) return sentence(match);
  }
  const file = /error while reading file (\S+?)\.?\s/.exec(trace)?.[1] ?? reading;
  const what = file ? `Spark could not read ${file}` : 'Spark failed';
  return `${what}: ${lastCause(trace) ?? 'it ended without a word'}. Set GEOCLUSTER_SPARK_LOG to a file to keep its log.`;
}

/** For a line of a starting Spark's log after which it would go on trying for minutes. */
export function explainLongWait(line: string, master = ''): string | undefined {
  if (line.includes('Failed to connect to master') && /^spark:[^,]+$/.test(master)) return NO_MASTER;
  const server = /Retrying connect to server: (\S+)\. Already tried 9 /.exec(line)?.[1];
  return server && `Cannot reach the cluster at ${server}. Check that it runs, and HADOOP_CONF_DIR.`;
}

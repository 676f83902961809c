import {
  type BenchResult,
  type CachingRow,
  type JobRow,
  PHASES,
  type ScalingRow,
  type ThreadRow,
  type Timing,
} from '../jobs/bench/result.js';
import { counted, figure, grouped, percent } from '../text/format.js';
import { type TableColumn, table } from './table.js';

const STORAGE_NAMES: Record<CachingRow['storage'], string> = {
  mapped: 'Arrow, mapped',
  'parsed-once': 'text, parsed once',
  'parsed-each-iteration': 'text, parsed at each iteration',
};

const milliseconds = (seconds: number): string => grouped(1000 * seconds, seconds < 0.1 ? 1 : 0);

const timingColumns: TableColumn<{ seconds: Timing }>[] = [
  { title: 'mean ms', cell: ({ seconds }) => milliseconds(seconds.mean) },
  { title: '± ms', cell: ({ seconds }) => milliseconds(seconds.deviation) },
];

const settingColumns: TableColumn<JobRow | ThreadRow>[] = [
  { title: 'backend', left: true, cell: ({ backend }) => backend },
  { title: 'threads', cell: ({ threads, exceedsCores }) => `${exceedsCores ? '*' : ''}${threads}` },
  ...timingColumns,
  { title: 'speed-up', cell: ({ speedUp }) => `${speedUp.toFixed(2)}x` },
];

const JOB_COLUMNS: TableColumn<JobRow>[] = [
  ...settingColumns,
  ...(['read', 'fit', 'write'] as const).map((phase) => ({
    title: phase,
    cell: ({ phases }: JobRow) => milliseconds(phases[phase]),
  })),
  { title: 'convert', cell: ({ convert }) => milliseconds(convert.seconds.mean) },
  { title: 'its speed-up', cell: ({ convert }) => `${convert.speedUp.toFixed(2)}x` },
];

const THREAD_COLUMNS: TableColumn<ThreadRow>[] = [
  ...settingColumns,
  { title: 'efficiency', cell: ({ efficiency }) => percent(efficiency) },
  { title: 'serial', cell: ({ serialShare }) => (serialShare === null ? '' : percent(Math.max(0, serialShare))) },
  ...PHASES.map((phase) => ({ title: phase, cell: ({ phases }: ThreadRow) => milliseconds(phases[phase]) })),
];

const CACHING_COLUMNS: TableColumn<CachingRow>[] = [
  { title: 'rows kept as', left: true, cell: ({ storage }) => STORAGE_NAMES[storage] },
  ...timingColumns,
  { title: 'parses', cell: ({ parses }) => grouped(parses) },
  { title: 'time', cell: ({ slowdown }) => `${slowdown.toFixed(1)}x` },
];

const SCALING_COLUMNS: TableColumn<ScalingRow>[] = [
  { title: 'rows', cell: ({ rows }) => grouped(rows) },
  ...timingColumns,
  { title: 'iterations', cell: ({ iterations }) => grouped(iterations) },
  { title: 'million rows/s', cell: ({ rowsPerSecond }) => figure(rowsPerSecond / 1e6, 3) },
];

function markdownTable<Row>(columns: readonly TableColumn<Row>[], rows: readonly Row[]): string {
  const lines = [
    columns.map(({ title }) => title),
    columns.map(({ left }) => (left ? '---' : '---:')),
    ...rows.map((row) => columns.map(({ cell }) => cell(row))),
  ];
  return lines.map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

export function describeBench(result: BenchResult, markdown: boolean): string {
  const section = <Row>(title: string, columns: readonly TableColumn<Row>[], rows: readonly Row[]): string =>
    markdown ? `### ${title}\n\n${markdownTable(columns, rows)}` : `${title}\n${table(columns, rows)}`;
  const { k, rows, iterations, cores, simd, runs, threads, caching, scaling } = result;
  return [
    `${counted(rows.used, 'row')}, k = ${k}, ${counted(iterations, 'iteration')}; ${counted(cores, 'core')}, ${simd}; ` +
      `${counted(runs, 'timed run')} each.`,
    section(
      `Whole jobs: kmeans with ${result.labelsFormat} labels by phase, and convert, in ms`,
      JOB_COLUMNS,
      result.jobs,
    ),
    section('Threads: load and fit, with each phase in ms', THREAD_COLUMNS, threads),
    threads.some(({ exceedsCores }) => exceedsCores) && `${markdown ? '\\' : ''}* More threads than cores.`,
    section('Caching: load and iterations from one start', CACHING_COLUMNS, caching),
    scaling.length > 0 && section('Rows: the fit of a sample held in memory', SCALING_COLUMNS, scaling),
    `All ${grouped(result.runsCompared)} repeats gave the same result as their first run, bit for bit.`,
  ]
    .filter(Boolean)
    .join('\n\n');
}

// Sites and limits against the best known values, the peers, and a plain fit of many rows.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, say } from '../bin/setup/programs.js';
import { converted, generated, made } from './datasets.js';
import { FOLDER, figure, GEOCLUSTER, output, printTable, python, SCALE, times, verdict } from './harness.js';

const REAL = join(ROOT, '..', 'shared', 'data');
const LABELS = join(FOLDER, 'planning-labels.csv');
const BY_DISTANCE = ['--columns', 'x,y', '--minimize', 'distance'];

// The instances are TSPLIB's (Reinelt), and Lorena and Senne's. Each entry maps k to the best known value.
/** Taillard. */
const WEBER = { p654: { 5: 209068.7935, 10: 115339.0328, 20: 63389.0238, 50: 29338.0106 } };
/** Resende and Werneck; and Duran-Mateluna, Ales and Elloumi, who round each distance down. */
const MEDIANS = {
  fl1400: { 10: 101249.47, 50: 29089.78, 100: 16551.2, 200: 9359.15 },
  pcb3038: { 10: 1211704, 50: 506339, 100: 351500 },
  rl5934: { 20: 6716215, 50: 4030007 },
};
/** The file, the capacity, k and the value. @type {[string, number, number, number][]} */
const CAPACITATED = [
  ['sjc1', 720, 10, 17288.99],
  ['sjc2', 840, 15, 33270.94],
  ['sjc3a', 740, 25, 45335.16],
  ['sjc4a', 840, 30, 61925.51],
  ['fnl4461', 14025, 20, 1283536.73],
  ['fnl4461', 2805, 100, 548909.01],
];
/** The least radius with k rows as centres. */
const CENTERS = { u1060: { 10: 2273.08, 20: 1580.8, 50: 904.92, 100: 570.01 }, u1817: { 20: 309.01, 50: 184.91 } };
/** The file, the radius in km, and the clusters of PostGIS 3.3 and of a greedy cover. @type {[string, number, number, number][]} */
const COVERS = [
  ['arcos/pharmacies.csv', 500, 33, 28],
  ['arcos/pharmacies.csv', 200, 174, 128],
  ['arcos/pharmacies.csv', 50, 1327, 1207],
  ['dbpedia/points.csv', 1000, 291, 185],
];

/** @param {string} name */
const planar = (name) => join(REAL, 'planar', `${name}.csv`);

/** @param {Record<string, Record<number, number>>} values @returns {[string, number, number][]} */
const listed = (values) =>
  Object.entries(values).flatMap(([name, byK]) => Object.entries(byK).map(([k, best]) => [name, Number(k), best]));

/** What a command prints, and the seconds of the whole command. @param {(string | number)[]} command */
function timed(command) {
  const began = performance.now();
  return { ...JSON.parse(output(command)), whole: (performance.now() - began) / 1000 };
}

/** @param {(string | number)[]} args */
const plan = (...args) => timed([...GEOCLUSTER, 'kmeans', ...args, '--json', '--quiet']);

/** @param {number} cost @param {number} best */
const above = (cost, best) => `${(100 * (cost / best - 1)).toFixed(3)}%`;

/** @param {{ clusters: { size: number }[] }} result */
function sizeRange({ clusters }) {
  const sizes = clusters.map(({ size }) => size);
  return Math.max(...sizes) - Math.min(...sizes);
}

function balance() {
  const input = made('pharmacies-40000.csv', (path) => {
    const lines = readFileSync(join(REAL, 'arcos', 'pharmacies.csv'), 'utf8').split('\n');
    writeFileSync(
      path,
      `${lines
        .filter((_, at) => at % 2 === 0)
        .slice(0, 40_001)
        .join('\n')}\n`,
    );
  });
  const [ours, peer] = [plan(input, '-k', 20, '--balance'), timed(python('planning.py', 'balanced', input, 20))];
  const ratio = peer.whole / ours.whole;
  printTable(
    '--balance: 40,000 pharmacies, k = 20, whole commands',
    ['', 'Seconds', 'Time', 'Cost above geocluster', 'Target'],
    [
      ['geocluster', figure(ours.whole), '1x', '', verdict('sizes within 1', sizeRange(ours) <= 1)],
      [
        'k-means-constrained, one start',
        figure(peer.whole),
        times(ratio),
        above(peer.cost, ours.cost),
        verdict('30x at no higher cost', ratio >= 30 && ours.cost <= peer.cost),
      ],
    ],
  );
}

function weber() {
  const rows = listed(WEBER).map(([name, k, best]) => {
    const { cost, whole } = plan(planar(name), '-k', k, ...BY_DISTANCE);
    return [name, k, figure(whole), above(cost, best), verdict('0.1%', cost <= 1.001 * best)];
  });
  printTable('--minimize distance', ['Instance', 'k', 'Seconds', 'Above best known', 'Target'], rows);
}

function medians() {
  const rows = listed(MEDIANS).map(([name, k, best]) => {
    const args = [planar(name), '-k', k, ...BY_DISTANCE, '--sites', 'rows'];
    const [ours, peer] = [plan(...args), timed(python('planning.py', 'medoids', planar(name), k))];
    let { cost } = ours;
    if (Number.isInteger(best)) {
      plan(...args, '--labels', LABELS);
      const lines = readFileSync(LABELS, 'utf8').trim().split('\n').slice(1);
      cost = lines.reduce((sum, line) => sum + Math.floor(Number(line.split(',').at(-1))), 0);
    }
    const ratios = [peer.whole / ours.whole, peer.seconds / ours.run.seconds.fit];
    const met = verdict('0.3%, and no slower as a command', cost <= 1.003 * best && ratios[0] >= 1);
    return [name, k, figure(ours.whole), above(cost, best), above(peer.cost, ours.cost), ...ratios.map(times), met];
  });
  const heads = [
    'Instance',
    'k',
    'Seconds',
    'Above best known',
    'FasterPAM above geocluster',
    'Its time, whole',
    'Its time, fit alone',
    'Target',
  ];
  printTable('--minimize distance --sites rows', heads, rows);
}

function capacitated() {
  const rows = CAPACITATED.map(([name, capacity, k, best]) => {
    const { cost, whole, clusters } = plan(
      planar(name),
      '-k',
      k,
      ...BY_DISTANCE,
      '--sites',
      'rows',
      '--load',
      'demand',
      '--capacity',
      capacity,
    );
    const holds = clusters.every((/** @type {{ load: number }} */ { load }) => load <= capacity);
    return [
      name,
      k,
      figure(whole),
      above(cost, best),
      verdict('1.5% in a minute', holds && cost <= 1.015 * best && whole <= 60),
    ];
  });
  printTable('The same with --load and --capacity', ['Instance', 'k', 'Seconds', 'Above best known', 'Target'], rows);
}

function radius() {
  const planarRows = listed(CENTERS).map(([name, best, least]) => {
    const { k, whole } = plan(planar(name), '--columns', 'x,y', '--max-radius', least + 0.01);
    return [name, least, figure(whole), k, `${best} (p-centre)`, verdict('no more', k <= best)];
  });
  const realRows = COVERS.map(([file, km, postgis, greedy]) => {
    const { k, whole } = plan(join(REAL, file), '--max-radius', km);
    return [
      file,
      `${km} km`,
      figure(whole),
      k,
      `${greedy} (greedy), ${postgis} (PostGIS)`,
      verdict('5% under greedy', k <= 0.95 * greedy),
    ];
  });
  printTable(
    '--max-radius',
    ['Data', 'Radius', 'Seconds', 'Clusters', 'Others, recorded', 'Target'],
    [...planarRows, ...realRows],
  );
}

/** Only PostGIS's clustering is timed, on Earth-centred points that it already holds. */
function againstPostgis() {
  const database = process.env.GEOCLUSTER_BENCH_POSTGIS;
  if (!database) return say('SKIPPED PostGIS: set GEOCLUSTER_BENCH_POSTGIS to the address of a database that has it.');
  const [input, km] = [join(REAL, 'dbpedia', 'points.csv'), 1000];
  const commands = [
    'set client_min_messages to warning',
    'create temporary table degrees (lat float8, lon float8)',
    `\\copy degrees from '${input}' csv header`,
    'create temporary table places as select ST_Transform(ST_PointZ(lon, lat, 0, 4326), 4978) as point from degrees',
    `select json_build_object('k', count(distinct id), 'seconds', extract(epoch from clock_timestamp() - now()))
       from (select ST_ClusterKMeans(point, 1, ${1000 * km}) over () as id from places) as clustered`,
  ];
  const peer = JSON.parse(output(['psql', database, '-qAtX', ...commands.flatMap((command) => ['-c', command])]));
  const { k, whole } = plan(input, '--max-radius', km);
  printTable(
    `--max-radius ${km} km on DBpedia's places`,
    ['', 'Seconds', 'Time', 'Clusters', 'Target'],
    [
      ['geocluster, whole command', figure(whole), '1x', k, ''],
      [
        'PostGIS',
        figure(peer.seconds),
        times(peer.seconds / whole),
        peer.k,
        verdict('20x', peer.seconds >= 20 * whole),
      ],
    ],
  );
}

function manyRows() {
  const count = 1e7 * SCALE;
  const args = [converted(generated('world', count, 'csv')), '-k', 100];
  const plain = Math.min(plan(...args).whole, plan(...args).whole);
  /** @type {[string, number?][]} */
  const works = [['--balance', 15], ['--minimize distance', 10], ['--minimize distance --sites rows']];
  const rows = works.map(([flags, most]) => {
    const result = plan(...args, ...flags.split(' '));
    const isEven = flags !== '--balance' || sizeRange(result) === 0;
    return [
      flags,
      figure(result.whole),
      times(result.whole / plain),
      most ? verdict(`at most ${most}x`, isEven && result.whole <= most * plain) : '',
    ];
  });
  printTable(
    `${count.toLocaleString('en')} positions, k = 100, whole commands`,
    ['Flags', 'Seconds', 'Time', 'Target'],
    [['none', figure(plain), '1x', ''], ...rows],
  );
}

export function run() {
  manyRows();
  if (!existsSync(REAL)) return say(`SKIPPED the instances and real positions: put them at ${REAL} to run them.`);
  for (const part of [balance, weber, medians, capacitated, radius, againstPostgis]) part();
}

// `node bench/library-peers.js NAME PATH` prints the seconds that a library takes to load and do its work, and its rows.
import { createReadStream, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { createInterface } from 'node:readline';

const NEEDED = ['LON', 'LAT', 'SEVPROB', 'PROB', 'MAXSIZE'];
const require = createRequire(import.meta.url);

/** By a variable's name, since the type check runs where bench/package.json is not installed. @param {string} name */
const load = (name) => import(name);

/** @param {AsyncIterable<unknown> | Iterable<unknown>} items */
async function count(items) {
  let total = 0;
  for await (const _ of items) total++;
  return total;
}

let began = performance.now();

/** @type {Record<string, (path: string) => Promise<number>>} */
const PEERS = {
  async papaparse(path) {
    let rows = -1;
    const chunk = (/** @type {{ data: string[][] }} */ { data }) => {
      for (const cells of data) rows += Number(cells.length > 1);
    };
    await new Promise((complete) => require('papaparse').parse(createReadStream(path), { chunk, complete }));
    return rows;
  },
  async 'JSON.parse'(path) {
    let rows = 0;
    const lines = createInterface({ input: createReadStream(path) });
    lines.on('line', (line) => {
      rows += Number('LAT' in JSON.parse(line));
    });
    await new Promise((done) => lines.on('close', done));
    return rows;
  },
  async 'apache-arrow'(path) {
    const table = (await load('apache-arrow')).tableFromIPC(readFileSync(path));
    return Math.min(...NEEDED.map((name) => table.getChild(name).toArray().length));
  },
  async hyparquet(path) {
    const { asyncBufferFromFile, parquetRead } = await load('hyparquet');
    let cells = 0;
    const onChunk = (/** @type {{ columnData: unknown[] }} */ { columnData }) => {
      cells += columnData.length;
    };
    await parquetRead({ file: await asyncBufferFromFile(path), columns: NEEDED, onChunk });
    return cells / NEEDED.length;
  },
  async 'hyparquet-writer'(path) {
    const table = (await load('apache-arrow')).tableFromIPC(readFileSync(path));
    /** @type {{ name: string }[]} */
    const fields = table.schema.fields;
    const columnData = fields.map(({ name }) => ({ name, data: [...table.getChild(name)] }));
    began = performance.now();
    (await load('hyparquet-writer')).parquetWriteBuffer({ columnData });
    return table.numRows;
  },
  async exceljs(path) {
    let rows = -1;
    for await (const sheet of new (require('exceljs').stream.xlsx.WorkbookReader)(path)) rows += await count(sheet);
    return rows;
  },
  async shapefile(path) {
    const source = await require('shapefile').open(path);
    let rows = 0;
    while (!(await source.read()).done) rows++;
    return rows;
  },
  async flatgeobuf(path) {
    return count((await load('flatgeobuf')).geojson.deserialize(new Uint8Array(readFileSync(path))));
  },
  async 'node-sqlite3-wasm'(path) {
    const database = new (require('node-sqlite3-wasm').Database)(path, { readOnly: true });
    const { table_name: table } = database.get('SELECT table_name FROM gpkg_contents');
    let rows = 0;
    for (const _ of database.prepare(`SELECT geom, sales FROM "${table}"`).iterate()) rows++;
    return rows;
  },
  async proj4(path) {
    const table = (await load('apache-arrow')).tableFromIPC(readFileSync(path));
    const [x, y] = ['x', 'y'].map((name) => table.getChild(name).toArray());
    began = performance.now();
    const { forward } = require('proj4')('+proj=utm +zone=33 +datum=WGS84', 'WGS84');
    let rows = 0;
    for (let row = 0; row < x.length; row++) rows += Number(forward([x[row], y[row]])[1] > 0);
    return rows;
  },
};

const [name, path] = process.argv.slice(2);
const rows = await PEERS[name](path);
console.log(JSON.stringify({ rows, seconds: (performance.now() - began) / 1000 }));

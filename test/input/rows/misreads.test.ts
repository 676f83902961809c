import { describe, expect, test } from 'vitest';
import { textReader } from '../../support/dataset.js';
import { scratch } from '../../support/scratch.js';

const read = textReader(scratch());

describe('a header that comes again', () => {
  test.each([
    ['lat,lon\n1.5,2.5\n', 'lon,lat\n2.5,1.5\n'],
    ['lat;lon;depth\n1.5;2.5;3\n', '"Lat";"Depth";"Lon"\n1.5;3;2.5\n'],
    ['lat lon\n1.5 2.5\n', 'lon  lat\n2.5 1.5\n'],
  ])('in another order stops the run: %j then %j', (first, second) =>
    expect(read(first + second)).rejects.toThrow(/line 3: the header comes again with its columns in another order/),
  );

  test("in the same order, or a cell that is merely a column's name, costs one row", async () => {
    const { rows } = await read('lat,lon,total\n1.5,2.5,1\n"LAT","LON","TOTAL"\ntotal,2.5,1\n1.5,2.5,1\n1.5,2.5,1\n');
    expect(rows).toMatchObject({ used: 3, rejected: 2 });
  });
});

describe('a system declared in a cell', () => {
  const METRES_PER_DEGREE = (6_378_137 * Math.PI) / 180;

  test.each([
    ['geom\nSRID=3857;POINT(101 41)\nSRID=3857;POINT(100 40)\n', [40, 100]],
    ['SRID=3857;POINT(101 41)\nSRID=3857;POINT(100 40)\n', [40, 100]],
    ['id,geom\n1,SRID=4326;POINT(1 2)\n2,SRID=4326;POINT(1 2)\n3,SRID=3857;POINT(100 40)\n', [40, 100]],
    ['id,geom\n1,0101000020110F000000000000000002C00000000000404840\n', [48.5, -2.25]],
  ])('is never taken for degrees: %j', async (text, metres) => {
    const { points } = await read(text);
    expect(points.at(-1)).toEqual(metres.map((value) => expect.closeTo(value / METRES_PER_DEGREE, 9)));
  });

  test.each(['geom\n', ''])('is read when it is in degrees, under the header %j', async (header) => {
    const { points } = await read(`${header}SRID=4326;POINT(100 40)\nSRID=4167;POINT(101 41)\n`);
    expect(points).toEqual([
      [40, 100],
      [41, 101],
    ]);
  });
});

test('TopoJSON on a grid is refused, since its steps would pass for degrees', () => {
  const objects = { towns: { type: 'GeometryCollection', geometries: [{ type: 'Point', coordinates: [10, 20] }] } };
  const topology = { arcs: [], objects, transform: { scale: [0.1, 0.1], translate: [1, 1] }, type: 'Topology' };
  return expect(read(JSON.stringify(topology))).rejects.toThrow('is TopoJSON');
});

// Coordinate systems and layers.
import { column, input, isText, text, values } from './declare.js';

const system = values<string | number>(
  'a code such as EPSG:27700, or a definition in WKT',
  (value) => isText(value) || (Number.isInteger(value) && Number(value) > 0),
);

export const GIS = {
  crs: input(system, 'CODE', "The position's coordinate system, such as EPSG:27700. A file's own needs no flag.", {
    spark: 'Reproject the rows first',
  }),
  x: input(column, 'C', 'The easting column, for --crs. Detected when left out.'),
  y: input(column, 'C', 'The northing column.'),
  layer: input(text, 'NAME', 'The layer of a GeoPackage, KML or GPX file, or one of several Shapefiles.', {
    spark: 'Save the layer as GeoParquet',
  }),
};

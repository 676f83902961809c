// The product's own code, which update.js bundles and holds against pyproj.
export * from '../../src/read/crs/catalog.js';
export * from '../../src/read/crs/declared.js';
export * from '../../src/read/crs/description.js';
export * from '../../src/read/crs/methods.js';
export * from '../../src/read/crs/reproject.js';
export * from '../../src/read/crs/system.js';

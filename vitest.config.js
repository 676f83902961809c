import { readFileSync } from 'node:fs';
import { globSync } from 'tinyglobby';
import { defineConfig } from 'vitest/config';

const files = globSync('test/**/*.test.ts', { cwd: import.meta.dirname });
const isSlow = (file) => file.endsWith('.slow.test.ts');
const usesWasm = (file) => /support\/wasm\.js/.test(readFileSync(new URL(file, import.meta.url), 'utf8'));

/** A quick file that has WASM tests runs in both suites, and holds them only in the slow one. */
const SUITES = {
  quick: files.filter((file) => !isSlow(file)),
  slow: files.filter((file) => isSlow(file) || usesWasm(file)),
};

export default defineConfig({
  test: {
    include: SUITES[process.env.GEOCLUSTER_SUITE] ?? files,
    // Each slow suite keeps several processes busy by itself.
    maxWorkers: process.env.GEOCLUSTER_SUITE === 'quick' ? '100%' : '50%',
    testTimeout: 120_000,
    hookTimeout: 120_000,
    env: { AWS_EC2_METADATA_DISABLED: 'true' },
  },
});

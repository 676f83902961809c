// resvg draws the pictures: natively where npm has a build for the platform, else as WebAssembly, which is slower.
import { readFileSync } from 'node:fs';
import { brotliDecompressSync } from 'node:zlib';
import { packagePath } from '../../package-path.js';

export interface Drawing {
  render(): { pixels: Uint8Array; width: number; height: number };
  /** As SVG, with text turned into outlines. */
  toString(): string;
}

export interface DrawingOptions {
  fontFiles: string[];
  zoom: number;
  /** Whether bitmaps may be shown at another size than their own. */
  smooth: boolean;
}

export type Rasteriser = (svg: string, options: DrawingOptions) => Drawing;

function settingsOf({ zoom, smooth }: DrawingOptions) {
  return { fitTo: { mode: 'zoom', value: zoom }, imageRendering: smooth ? 0 : 1 } as const;
}

export async function nativeRasteriser(): Promise<Rasteriser> {
  const { Resvg } = await import('@resvg/resvg-js');
  return (svg, options) =>
    new Resvg(svg, {
      ...settingsOf(options),
      font: { fontFiles: options.fontFiles, loadSystemFonts: false },
      logLevel: 'off',
    });
}

export async function wasmRasteriser(): Promise<Rasteriser> {
  const { initWasm, Resvg } = await import('@resvg/resvg-wasm');
  await initWasm(brotliDecompressSync(readFileSync(packagePath('dist', 'report', 'resvg.wasm.br'))));
  return (svg, options) =>
    new Resvg(svg, {
      ...settingsOf(options),
      font: { fontBuffers: options.fontFiles.map((path) => readFileSync(path)) },
    });
}

export function loadRasteriser(): Promise<Rasteriser> {
  return nativeRasteriser().catch(wasmRasteriser);
}

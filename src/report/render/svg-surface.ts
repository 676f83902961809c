import { pathRound } from 'd3-path';
import { printable } from '../../text/format.js';
import {
  BASELINE_DROP,
  HALO,
  INK,
  type PathStyle,
  type Pen,
  type Pixels,
  type Surface,
  type TextStyle,
} from '../draw/surface.js';
import type { Point } from '../report.js';
import { textWidth } from './fonts.js';
import { escaped } from './markup.js';
import { encodePng } from './png.js';

function attributes(values: Record<string, string | number | undefined>): string {
  return Object.entries(values)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => ` ${name}="${typeof value === 'number' ? Number(value.toFixed(2)) : value}"`)
    .join('');
}

/** Collects the elements of a picture. */
export class SvgSurface implements Surface {
  readonly resolution = 2;
  readonly parts: string[] = [];
  /** Every text drawn, for choosing fonts and for readers that cannot see. */
  readonly texts: string[] = [];

  path(trace: (pen: Pen) => void, { fill = 'none', stroke, width, dash, opacity }: PathStyle): void {
    const pen = pathRound(2);
    trace(pen);
    const d = pen.toString();
    // Opacity on the paint, not the element, spares the rasteriser a layer.
    const paint = { fill, stroke, 'stroke-width': width, 'stroke-dasharray': dash?.join(' ') };
    if (d) this.parts.push(`<path${attributes({ d, ...paint, 'fill-opacity': opacity, 'stroke-opacity': opacity })}/>`);
  }

  text(text: string, [x, y]: Point, { size, color = INK, bold, anchor, halo, upward }: TextStyle): void {
    const placing = attributes({
      transform: `translate(${x.toFixed(2)} ${y.toFixed(2)})${upward ? ' rotate(-90)' : ''}`,
      y: BASELINE_DROP * size,
      'font-size': size,
      'font-weight': bold ? 600 : undefined,
      'text-anchor': anchor,
    });
    const outline = { fill: 'none', stroke: HALO.color, 'stroke-width': HALO.width, 'stroke-opacity': HALO.opacity };
    for (const paint of halo ? [outline, { fill: color }] : [{ fill: color }]) {
      this.parts.push(`<text${placing}${attributes(paint)}>${escaped(text)}</text>`);
    }
    this.texts.push(text);
  }

  measure(text: string, style: TextStyle): number {
    return textWidth(printable(text), style);
  }

  image({ rgba, width, height }: Pixels): void {
    const href = `data:image/png;base64,${encodePng(rgba, width, height, 96 * this.resolution).toString('base64')}`;
    this.parts.push(
      `<image${attributes({ width: width / this.resolution, height: height / this.resolution, href })}/>`,
    );
  }

  clipped(x: number, y: number, width: number, height: number, draw: () => void): void {
    const id = `clip${this.parts.length}`;
    this.parts.push(`<clipPath id="${id}"><rect${attributes({ x, y, width, height })}/></clipPath>`);
    this.#group(` clip-path="url(#${id})"`, draw);
  }

  /** Draws with the origin moved to a point. */
  at([x, y]: Point, draw: () => void): void {
    this.#group(attributes({ transform: `translate(${x} ${y})` }), draw);
  }

  #group(opening: string, draw: () => void): void {
    this.parts.push(`<g${opening}>`);
    draw();
    this.parts.push('</g>');
  }
}

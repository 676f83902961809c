// Where the reader is looking. Panels that share a camera move together, whatever their sizes.

import { RADIANS } from '../../borders/vector.js';
import { flatViewport, globeViewport, type Viewport } from '../draw/viewport.js';
import type { Box, Point, Report } from '../report.js';

const LEAST_MAGNIFICATION = 0.6;
/** Degrees a second. */
const TURNING_SPEED = 9;
/** The view stops at about this many pixels to a cell, past which it would show the grid and not the rows. */
const WIDEST_CELL = 40;
/** Past these, on a plane and on a map, the rounding of the page's positions would show. */
const MOST_MAGNIFIED = 200;
const MOST_PIXELS_PER_DEGREE = 2e5;

export class Camera {
  globe = false;
  turning = false;
  #magnification = 1;
  /** The middle of the flat view, from that of the first view, as a share of a panel's width and height. */
  #offset: Point = [0, 0];
  /** The middle of the globe. */
  #facing: Point = [0, 0];
  readonly #listeners: ((moving: boolean) => void)[] = [];

  constructor(private readonly report: Report) {}

  watch(listener: (moving: boolean) => void): void {
    this.#listeners.push(listener);
  }

  viewport([width, height]: Point): Viewport {
    const k = this.#magnification;
    if (this.globe) return globeViewport(width, height, this.#facing, k);
    const [x, y] = [width, height].map((size, axis) => size / 2 - k * size * (0.5 + this.#offset[axis]));
    return flatViewport(this.report, width, height, { k, x, y });
  }

  /** Moves the content of a panel by pixels. */
  pan(size: Point, [dx, dy]: Point): void {
    this.turning = false;
    if (this.globe) {
      const [perDegree] = this.viewport(size).scale;
      const [lon, lat] = this.#facing;
      const flat = Math.max(0.3, Math.cos(lat * RADIANS));
      this.#facing = [lon - dx / perDegree / flat, Math.min(90, Math.max(-90, lat + dy / perDegree))];
    } else {
      const k = this.#magnification;
      this.#offset = [this.#offset[0] - dx / size[0] / k, this.#offset[1] - dy / size[1] / k];
    }
    this.#tell(true);
  }

  /** Keeps the flat view still under `pixel`. */
  zoom(size: Point, factor: number, pixel: Point = [size[0] / 2, size[1] / 2]): void {
    const before = this.#magnification;
    const [least, most] = this.#limits(size);
    const after = Math.min(Math.max(most, before), Math.max(least, before * factor));
    const shift = (axis: number) => this.#offset[axis] + (pixel[axis] / size[axis] - 0.5) * (1 / before - 1 / after);
    this.#offset = [shift(0), shift(1)];
    this.#magnification = after;
    this.#tell(true);
  }

  #limits(size: Point): Point {
    const { scale } = this.viewport(size);
    const perUnit = scale[0] / this.#magnification;
    const pitch = this.report.cells.reduce((least, cells) => Math.min(least, cells.pitch[0]), Number.POSITIVE_INFINITY);
    const most = Math.min(
      this.report.plane ? MOST_MAGNIFIED : MOST_PIXELS_PER_DEGREE / perUnit,
      WIDEST_CELL / (pitch * perUnit) || Number.POSITIVE_INFINITY,
    );
    const whole = this.report.plane ? 0.02 : size[0] / 400 / perUnit;
    return [this.globe ? LEAST_MAGNIFICATION : Math.min(LEAST_MAGNIFICATION, whole), Math.max(8, most)];
  }

  /** Back to the first view, or to a box in the units of the report's bounds, whose middle is at `center`. */
  fit(size: Point, target?: { box: Box; center: Point }): void {
    const first = flatViewport(this.report, ...size);
    this.#magnification = 1;
    this.#offset = [0, 0];
    if (this.globe) this.#facing = target?.center ?? this.#middleOf(first);
    else if (target) {
      const perUnit = first.scale.map((pixels) => (first.projection ? pixels / RADIANS : pixels));
      const [[near, far], [min, max], home] = [first.area, target.box, this.report.bounds];
      const k = Math.min(...[0, 1].map((axis) => (far[axis] - near[axis]) / (perUnit[axis] * (max[axis] - min[axis]))));
      this.#magnification = Math.min(k, this.#limits(size)[1]);
      const offsetOn = (axis: number) => {
        const moved = (perUnit[axis] * (min[axis] + max[axis] - home[0][axis] - home[1][axis])) / 2;
        const margins = (near[axis] + far[axis] - size[axis]) / 2;
        return (moved + margins * (1 - 1 / this.#magnification)) / size[axis];
      };
      this.#offset = [offsetOn(0), offsetOn(1)];
    }
    if (target) this.turning = false;
    this.#tell(false);
  }

  /** Of a world map, the largest cluster says more than the middle does. */
  #middleOf(viewport: Viewport): Point {
    const [lon, lat] = this.report.views[0].clusters[0].at;
    const middle =
      this.report.basemap?.lens.kind === 'world'
        ? undefined
        : viewport.invert([viewport.width / 2, viewport.height / 2]);
    return middle ?? [lon, Math.min(35, Math.max(-35, lat))];
  }

  setGlobe(size: Point, globe: boolean): void {
    this.globe = globe;
    this.fit(size);
    const worldwide = this.report.basemap?.lens.kind === 'world';
    this.setTurning(globe && worldwide && !matchMedia('(prefers-reduced-motion: reduce)').matches);
  }

  setTurning(turning: boolean): void {
    const started = turning && !this.turning;
    this.turning = turning;
    let before = performance.now();
    const turn = (now: number) => {
      if (!this.turning) return;
      this.#facing[0] -= (TURNING_SPEED * Math.max(0, now - before)) / 1000 / this.#magnification;
      before = now;
      this.#tell(true);
      requestAnimationFrame(turn);
    };
    if (started) requestAnimationFrame(turn);
    this.#tell(false);
  }

  #tell(moving: boolean): void {
    for (const listener of this.#listeners) listener(moving);
  }
}

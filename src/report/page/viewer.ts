// One panel that the reader can move, zoom and pick from, with the mouse, fingers or the keyboard.
import { select } from 'd3-selection';
import { type D3ZoomEvent, zoom, zoomIdentity } from 'd3-zoom';
import { KEYS_HEIGHT } from '../draw/keys.js';
import { drawPanel } from '../draw/panel.js';
import type { Scene } from '../draw/scene.js';
import { inside, type Viewport } from '../draw/viewport.js';
import type { Point, Report } from '../report.js';
import type { Camera } from './camera.js';
import { CanvasSurface } from './canvas-surface.js';
import { button, element, onWidth } from './dom.js';

export interface Subject {
  label: string;
  scene(): Scene;
  /** What a click on a cell of the scene's density chooses. */
  choiceOfCell(cell: number): number | undefined;
  describe(choice: number): string;
  choose(choice: number | undefined): void;
}

const PAN_PIXELS = 60;
const ZOOM_STEP = 1.6;
const PICK_PIXELS = 14;
/** After this long at rest, a rough drawing gives way to a full one. */
const SETTLE_MS = 160;
const ARROWS: Record<string, Point> = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const ZOOM_KEYS: Record<string, number> = { '+': ZOOM_STEP, '=': ZOOM_STEP, '-': 1 / ZOOM_STEP };

export class Viewer {
  readonly root: HTMLElement;
  readonly #canvas: HTMLCanvasElement;
  readonly #tip = element('div', { class: 'tip', hidden: true });
  #scene?: Scene;
  #drawn?: { viewport: Viewport; cells?: ReturnType<Viewport['place']> };
  #draft = false;
  #request = 0;
  #settling = 0;

  constructor(
    private readonly report: Report,
    private readonly camera: Camera,
    private readonly subject: Subject,
    caption: HTMLElement,
  ) {
    const label = `${subject.label}. Arrow keys move it, plus and minus zoom, 0 goes back.`;
    this.#canvas = element('canvas', { tabindex: 0, role: 'img', 'aria-label': label });
    const bar = element('div', { class: 'bar' }, caption, this.#tools());
    this.root = element(
      'section',
      { class: 'card viewer' },
      bar,
      element('div', { class: 'panel' }, this.#canvas, this.#tip),
    );
    const [min, max] = report.bounds;
    const aspect = report.plane ? 1.45 : (max[0] - min[0]) / (max[1] - min[1]);
    this.root.style.setProperty('--aspect', `${Math.min(1.55, Math.max(0.9, aspect))}`);
    this.#listen();
    camera.watch((moving) => this.#schedule(moving));
    onWidth(this.#canvas, () => this.#schedule(false));
  }

  get size(): Point {
    return [this.#canvas.clientWidth, Math.max(0, this.#canvas.clientHeight - KEYS_HEIGHT)];
  }

  /** Draws the subject's scene anew. */
  refresh(): void {
    this.#scene = undefined;
    this.#tip.hidden = true;
    this.#schedule(false);
  }

  #tools(): HTMLElement {
    const { camera } = this;
    const globe = button({ 'aria-pressed': false }, () => camera.setGlobe(this.size, !camera.globe), 'Globe');
    const turn = button({ 'aria-pressed': false, hidden: true }, () => camera.setTurning(!camera.turning), 'Turn');
    camera.watch(() => {
      globe.setAttribute('aria-pressed', `${camera.globe}`);
      turn.setAttribute('aria-pressed', `${camera.turning}`);
      turn.hidden = !camera.globe;
    });
    return element(
      'div',
      { class: 'tools' },
      ...(this.report.basemap ? [turn, globe] : []),
      button({ 'aria-label': 'Zoom in' }, () => camera.zoom(this.size, ZOOM_STEP), '+'),
      button({ 'aria-label': 'Zoom out' }, () => camera.zoom(this.size, 1 / ZOOM_STEP), '−'),
      button({}, () => camera.fit(this.size), 'Reset'),
    );
  }

  #listen(): void {
    const { camera, subject } = this;
    const canvas = this.#canvas;
    // d3-zoom only reads the gestures: the camera gets the change from one event to the next.
    let last = zoomIdentity;
    const gestures = zoom<HTMLCanvasElement, unknown>()
      .clickDistance(4)
      .on('zoom', ({ transform }: D3ZoomEvent<HTMLCanvasElement, unknown>) => {
        const factor = transform.k / last.k;
        const [dx, dy] = [transform.x - factor * last.x, transform.y - factor * last.y];
        last = transform;
        this.#tip.hidden = true;
        if (factor === 1) camera.pan(this.size, [dx, dy]);
        else camera.zoom(this.size, factor, [dx / (1 - factor), dy / (1 - factor)]);
      });
    select(canvas).call(gestures).on('dblclick.zoom', null);

    canvas.addEventListener('keydown', (event) => {
      const { key, ctrlKey, metaKey, altKey } = event;
      if (ctrlKey || metaKey || altKey) return;
      if (ARROWS[key]) camera.pan(this.size, ARROWS[key].map((way) => way * PAN_PIXELS) as Point);
      else if (ZOOM_KEYS[key]) camera.zoom(this.size, ZOOM_KEYS[key]);
      else if (key === '0') camera.fit(this.size);
      else return;
      event.preventDefault();
    });
    canvas.addEventListener('click', ({ offsetX, offsetY }) => subject.choose(this.#choiceAt([offsetX, offsetY])));
    canvas.addEventListener('pointerleave', () => {
      this.#tip.hidden = true;
    });
    canvas.addEventListener('pointermove', ({ offsetX, offsetY, buttons, pointerType }) => {
      const idle = buttons === 0 && pointerType === 'mouse' && !camera.turning;
      const choice = idle ? this.#choiceAt([offsetX, offsetY]) : undefined;
      this.#tip.hidden = choice === undefined;
      if (choice === undefined) return;
      this.#tip.textContent = subject.describe(choice);
      const left = Math.max(0, Math.min(offsetX + 14, canvas.clientWidth - this.#tip.offsetWidth - 4));
      this.#tip.style.translate = `${left}px ${Math.min(offsetY + 16, canvas.clientHeight - this.#tip.offsetHeight)}px`;
    });
  }

  /** Of the nearest marker within reach, or else the nearest cell. */
  #choiceAt([x, y]: Point): number | undefined {
    const [scene, drawn] = [this.#scene, this.#drawn];
    if (!scene || !drawn || !inside(drawn.viewport.area, [x, y])) return undefined;
    // On a histogram only the distance across counts.
    const vertical = this.report.plane?.kind === 'histogram' ? 0 : 1;
    const nearest = (xs: ArrayLike<number>, ys: ArrayLike<number>) => {
      let [found, least] = [-1, PICK_PIXELS ** 2];
      for (let at = 0; at < xs.length; at++) {
        const gap = (xs[at] - x) ** 2 + vertical * (ys[at] - y) ** 2;
        if (gap < least) [found, least] = [at, gap];
      }
      return found;
    };
    const pixels = scene.markers.map(({ at }) => drawn.viewport.project(at) ?? [Number.NaN, Number.NaN]);
    const marker = nearest(
      pixels.map(([across]) => across),
      pixels.map(([, down]) => down),
    );
    if (marker >= 0 || !scene.density) return scene.markers[marker]?.choice;
    drawn.cells ??= drawn.viewport.place(scene.density.cells);
    const cell = nearest(drawn.cells.x, drawn.cells.y);
    return cell < 0 ? undefined : this.subject.choiceOfCell(cell);
  }

  #schedule(draft: boolean): void {
    this.root.setAttribute('aria-busy', 'true');
    clearTimeout(this.#settling);
    this.#draft = draft;
    this.#request ||= requestAnimationFrame(() => this.#draw());
  }

  #draw(): void {
    this.#request = 0;
    if (this.size.includes(0)) return;
    const draft = this.#draft;
    const viewport = this.camera.viewport(this.size);
    this.#scene ??= this.subject.scene();
    this.#drawn = { viewport };
    const surface = new CanvasSurface(this.#canvas, draft ? 1 : Math.min(2, Math.max(1, devicePixelRatio)));
    drawPanel(surface, viewport, this.report, this.#scene, { draft });
    if (draft) this.#settling = window.setTimeout(() => this.#schedule(false), SETTLE_MS);
    else this.root.removeAttribute('aria-busy');
  }
}

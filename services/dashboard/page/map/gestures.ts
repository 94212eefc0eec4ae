/** Dragging, pinching, scrolling and clicking on the map. */
import { distance } from '../../../../protocol/geometry/path.js';
import type { Point } from '../../../../protocol/junction.js';

export interface Gestures {
  pan(rightPx: number, downPx: number): void;
  zoom(factor: number, pivot: Point): void;
  click(at: Point): void;
  hover(at: Point | undefined): void;
}

/** A press that wanders less than this is a click. */
const SLOP_PX = 5;
const PX_PER_WHEEL_LINE = 16;

export function listenForGestures(canvas: HTMLCanvasElement, gestures: Gestures): void {
  const fingers = new Map<number, Point>();
  let travelPx = 0;
  const pointOf = ({ offsetX, offsetY }: MouseEvent): Point => ({ x: offsetX, y: offsetY });

  canvas.addEventListener('pointerdown', (event) => {
    if (event.button !== 0) return;
    travelPx = fingers.size === 0 ? 0 : Infinity;
    fingers.set(event.pointerId, pointOf(event));
    canvas.setPointerCapture(event.pointerId);
  });
  canvas.addEventListener('pointermove', (event) => {
    const [from, to] = [fingers.get(event.pointerId), pointOf(event)];
    if (!from) return gestures.hover(to);
    fingers.set(event.pointerId, to);
    travelPx += distance(from, to);
    const other = [...fingers.values()].find((finger) => finger !== to);
    if (other) gestures.zoom(distance(other, to) / Math.max(1, distance(other, from)), other);
    else if (travelPx > SLOP_PX) gestures.pan(from.x - to.x, from.y - to.y);
  });
  canvas.addEventListener('pointerup', (event) => {
    if (fingers.delete(event.pointerId) && travelPx <= SLOP_PX) gestures.click(pointOf(event));
  });
  canvas.addEventListener('pointercancel', (event) => fingers.delete(event.pointerId));
  canvas.addEventListener('pointerleave', () => gestures.hover(undefined));
  canvas.addEventListener(
    'wheel',
    (event) => {
      event.preventDefault();
      const scrolledPx =
        event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : PX_PER_WHEEL_LINE);
      // A pinch on a touchpad comes as small steps of the wheel with Ctrl held.
      gestures.zoom(Math.exp(-scrolledPx * (event.ctrlKey ? 0.01 : 0.0018)), pointOf(event));
    },
    { passive: false },
  );
}

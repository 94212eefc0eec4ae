/** Which part of the ground the map shows. */
import type { Point } from '../../../../protocol/junction.js';

const MIN_PX_PER_M = 0.05;
const MAX_PX_PER_M = 60;

export class Camera {
  /** The ground at the middle of the view. */
  x = 0;
  y = 0;
  pxPerM = 1;
  widthPx = 1;
  heightPx = 1;

  /** Changes whenever the view does. */
  get key(): string {
    return [this.x, this.y, this.pxPerM, this.widthPx, this.heightPx, devicePixelRatio].join();
  }

  toScreen({ x, y }: Point): Point {
    return {
      x: this.widthPx / 2 + (x - this.x) * this.pxPerM,
      y: this.heightPx / 2 - (y - this.y) * this.pxPerM,
    };
  }

  toGround({ x, y }: Point): Point {
    return {
      x: this.x + (x - this.widthPx / 2) / this.pxPerM,
      y: this.y - (y - this.heightPx / 2) / this.pxPerM,
    };
  }

  /** Runs `draw` with a pen that works in metres, north up. */
  onGround(pen: CanvasRenderingContext2D, draw: () => void): void {
    pen.save();
    pen.translate(this.widthPx / 2, this.heightPx / 2);
    pen.scale(this.pxPerM, -this.pxPerM);
    pen.translate(-this.x, -this.y);
    draw();
    pen.restore();
  }

  pan(rightPx: number, downPx: number): void {
    this.x += rightPx / this.pxPerM;
    this.y -= downPx / this.pxPerM;
  }

  /** Keeps the ground under `pivot` where it is on the screen. */
  zoom(factor: number, pivot: Point = { x: this.widthPx / 2, y: this.heightPx / 2 }): void {
    const before = this.toGround(pivot);
    this.pxPerM = Math.min(MAX_PX_PER_M, Math.max(MIN_PX_PER_M, this.pxPerM * factor));
    const after = this.toGround(pivot);
    this.x += before.x - after.x;
    this.y += before.y - after.y;
  }

  fit(points: readonly Point[], marginM: number): void {
    const [xs, ys] = [points.map(({ x }) => x), points.map(({ y }) => y)];
    const [west, east, south, north] = [Math.min(...xs), Math.max(...xs), Math.min(...ys), Math.max(...ys)];
    this.x = (west + east) / 2;
    this.y = (south + north) / 2;
    this.pxPerM = Math.max(
      MIN_PX_PER_M,
      Math.min(this.widthPx / (east - west + 2 * marginM), this.heightPx / (north - south + 2 * marginM)),
    );
  }
}

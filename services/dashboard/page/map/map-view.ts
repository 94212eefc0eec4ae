/** The top-down view: its camera, the choice of a vehicle, and the order in which things are drawn. */
import type { Junction } from '../../../../protocol/geometry/junction.js';
import { distance } from '../../../../protocol/geometry/path.js';
import type { Point } from '../../../../protocol/junction.js';
import type { Crash, Vehicle } from '../../view.js';
import { byId, element, penFor } from '../dom.js';
import { routeOf } from '../relations.js';
import type { Selection } from '../selection.js';
import type { Moment } from '../sources/source.js';
import type { Palette } from '../theme.js';
import { holderOf } from '../words.js';
import { Camera } from './camera.js';
import {
  drawArmNames,
  drawCaption,
  drawCrash,
  drawObstacleName,
  drawScale,
  drawVehicleName,
} from './draw-labels.js';
import { acrossLane, drawAuthority, drawObstacles } from './draw-limits.js';
import { drawRoad } from './draw-road.js';
import { drawLights, drawPeople, drawZebra } from './draw-signals.js';
import { drawPlatoons, drawReservations } from './draw-traffic.js';
import { drawVehicle } from './draw-vehicle.js';
import { listenForGestures } from './gestures.js';
import { shapesOf, type Shapes } from './shapes.js';

/** How much of each approach the junction's view takes in: enough for the head of a queue, which holds well back. */
const APPROACH_SHOWN_M = 48;
/** A trip ends on a road that goes on, so its vehicle fades over this distance. */
const FADE_OUT_M = 15;
const ZOOM_STEP = 1.4;
const PAN_STEP_PX = 60;
/** Vehicles are small and they move, so a click need only be near. */
const REACH_PX = 18;

export class MapView {
  private readonly canvas = byId<HTMLCanvasElement>('map');
  private readonly camera = new Camera();
  /** The road, drawn again only when the view changes. */
  private readonly backdrop = { canvas: element('canvas', ''), key: '' };
  private map?: { junction: Junction; shapes: Shapes };
  /** A fitted view stays fitted when the window changes size. */
  private fitted?: 'opening' | 'zone' | 'all' = 'opening';
  private vehicles: readonly Vehicle[] = [];
  private pointer?: Point;

  constructor(private readonly selection: Selection) {}

  start(): void {
    listenForGestures(this.canvas, {
      pan: (rightPx, downPx) => this.pan(rightPx, downPx),
      zoom: (factor, pivot) => this.zoom(factor, pivot),
      click: (at) => this.selection.pick(this.vehicleAt(at)?.vin),
      hover: (at) => (this.pointer = at),
    });
    const keys: Partial<Record<string, () => void>> = {
      arrowleft: () => this.pan(-PAN_STEP_PX, 0),
      arrowright: () => this.pan(PAN_STEP_PX, 0),
      arrowup: () => this.pan(0, -PAN_STEP_PX),
      arrowdown: () => this.pan(0, PAN_STEP_PX),
      '+': () => this.zoom(ZOOM_STEP),
      '=': () => this.zoom(ZOOM_STEP),
      '-': () => this.zoom(1 / ZOOM_STEP),
      '0': () => this.fit('zone'),
      '1': () => this.fit('all'),
      n: () => this.step(1),
      p: () => this.step(-1),
    };
    this.canvas.addEventListener('keydown', (event) => {
      const act = keys[event.key.toLowerCase()];
      if (!act || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      act();
    });
    const buttons = { 'zoom-in': '+', 'zoom-out': '-', 'fit-zone': '0', 'fit-all': '1', 'next-vehicle': 'n' };
    for (const [id, key] of Object.entries(buttons)) byId(id).addEventListener('click', () => keys[key]?.());
  }

  lookAt({ x, y }: Point): void {
    this.fitted = undefined;
    this.selection.following = false;
    Object.assign(this.camera, { x, y, pxPerM: Math.max(this.camera.pxPerM, 8) });
  }

  draw(junction: Junction, moment: Moment, crashes: readonly Crash[], palette: Palette): void {
    if (this.map?.junction !== junction) {
      this.map = { junction, shapes: shapesOf(junction) };
      this.backdrop.key = '';
    }
    const { camera, canvas } = this;
    const { shapes } = this.map;
    const { vehicles } = moment;
    const obstacles = (moment.board?.obstacles ?? []).map((obstacle) => acrossLane(obstacle, junction));
    const selected = vehicles.find(({ vin }) => vin === this.selection.vin);
    this.vehicles = vehicles;
    this.aim(shapes, selected);
    const hovered = this.pointer && this.vehicleAt(this.pointer);
    canvas.classList.toggle('over-vehicle', hovered !== undefined);

    const pen = penFor(canvas);
    pen.drawImage(this.road(junction, shapes, palette), 0, 0, camera.widthPx, camera.heightPx);
    camera.onGround(pen, () => {
      drawLights(pen, junction, moment.lights, camera.pxPerM);
      drawReservations(pen, junction, moment);
      drawPlatoons(pen, junction, moment, camera.pxPerM);
      drawObstacles(pen, obstacles, camera.pxPerM);
    });
    for (const obstacle of obstacles) drawObstacleName(pen, camera, obstacle);
    if (selected) this.showAuthority(pen, junction, selected, palette);
    for (const vehicle of vehicles) {
      const route = routeOf(junction, vehicle);
      const leftM = route && !route.to.nextLane ? route.endM - (vehicle.trip?.positionM ?? 0) : Infinity;
      pen.globalAlpha = vehicle.look === 'leaving' ? Math.max(0, Math.min(1, leftM / FADE_OUT_M)) : 1;
      drawVehicle(pen, vehicle, camera.toScreen(vehicle), camera.pxPerM, vehicle === selected);
    }
    pen.globalAlpha = 1;
    camera.onGround(pen, () => drawPeople(pen, moment.people ?? [], camera.pxPerM));
    drawArmNames(pen, camera, junction, shapes, vehicles, palette);
    for (const crash of crashes) drawCrash(pen, camera, crash);
    if (hovered) drawVehicleName(pen, camera, hovered, palette);
    drawScale(pen, camera, palette);
  }

  private showAuthority(
    pen: CanvasRenderingContext2D,
    junction: Junction,
    vehicle: Vehicle,
    palette: Palette,
  ): void {
    const { camera, vehicles } = this;
    const { trip } = vehicle;
    const route = routeOf(junction, vehicle);
    if (!trip?.authority || !route) return;
    const { untilM, heldBy } = trip.authority;
    const holder = vehicles.find(({ vin }) => vin === heldBy);
    camera.onGround(pen, () =>
      drawAuthority(pen, route.path, [trip.positionM, untilM], holder, camera.pxPerM),
    );
    if (heldBy !== undefined) drawCaption(pen, camera, `held by ${holderOf(heldBy, vehicles)}`, palette);
  }

  private aim(shapes: Shapes, selected: Vehicle | undefined): void {
    const { camera, canvas } = this;
    camera.widthPx = Math.max(1, canvas.clientWidth);
    camera.heightPx = Math.max(1, canvas.clientHeight);
    if (selected && this.selection.following) {
      if (this.fitted) camera.fit(shapes.mouths, APPROACH_SHOWN_M);
      this.fitted = undefined;
      Object.assign(camera, { x: selected.x, y: selected.y });
    }
    if (this.fitted === 'opening' && shapes.lanes.some(({ joined }) => joined)) this.fitted = 'all';
    if (this.fitted === 'opening') this.closeIn(shapes);
    if (this.fitted === 'zone') camera.fit(shapes.mouths, APPROACH_SHOWN_M);
    if (this.fitted === 'all') {
      camera.fit([...shapes.mouths, ...shapes.lanes.flatMap(({ lane }) => lane.points)], 8);
    }
  }

  /** The first vehicles take many seconds to reach the junction, so the view starts wide and closes in with them. */
  private closeIn({ mouths, lanes }: Shapes): void {
    const outM = (point: Point): number => Math.min(...mouths.map((mouth) => distance(mouth, point)));
    const farthestM = Math.max(...lanes.map(({ lane }) => outM(lane.points[0])));
    const shownM = 1.15 * Math.min(farthestM, ...this.vehicles.map(outM));
    if (shownM <= APPROACH_SHOWN_M) this.fitted = 'zone';
    else this.camera.fit(mouths, shownM);
  }

  private road(junction: Junction, shapes: Shapes, palette: Palette): HTMLCanvasElement {
    const { backdrop, camera } = this;
    const key = `${camera.key} ${palette.ground}`;
    if (backdrop.key !== key) {
      backdrop.key = key;
      const pen = penFor(backdrop.canvas, camera.widthPx, camera.heightPx);
      pen.fillStyle = palette.ground;
      pen.fillRect(0, 0, camera.widthPx, camera.heightPx);
      camera.onGround(pen, () => {
        drawRoad(pen, shapes, palette, camera.pxPerM, junction.spec.leftHandTraffic);
        pen.globalAlpha = 0.55;
        for (const crossing of junction.crossings) drawZebra(pen, crossing, palette.paint);
        pen.globalAlpha = 1;
      });
    }
    return backdrop.canvas;
  }

  private pan(rightPx: number, downPx: number): void {
    this.fitted = undefined;
    this.selection.following = false;
    this.camera.pan(rightPx, downPx);
  }

  private zoom(factor: number, pivot?: Point): void {
    this.fitted = undefined;
    this.camera.zoom(factor, pivot);
  }

  private fit(what: 'zone' | 'all'): void {
    this.fitted = what;
    this.selection.following = false;
  }

  /** Goes through the vehicles from the middle of the junction outwards. */
  private step(by: number): void {
    const middle = this.map?.shapes.mouths[0] ?? this.camera;
    const order = this.vehicles.toSorted((a, b) => distance(a, middle) - distance(b, middle));
    const current = order.findIndex(({ vin }) => vin === this.selection.vin);
    const next = order.at(current < 0 ? 0 : (current + by) % order.length);
    this.selection.pick(next?.vin);
    const { x, y } = this.camera.toScreen(next ?? this.camera);
    if (x < 0 || y < 0 || x > this.camera.widthPx || y > this.camera.heightPx)
      this.selection.following = true;
  }

  private vehicleAt(at: Point): Vehicle | undefined {
    const ground = this.camera.toGround(at);
    const missM = ({ x, y, heading, lengthM, widthM }: Vehicle): number => {
      const [dx, dy, cos, sin] = [ground.x - x, ground.y - y, Math.cos(heading), Math.sin(heading)];
      const [alongM, acrossM] = [Math.abs(dx * cos + dy * sin), Math.abs(dy * cos - dx * sin)];
      return Math.hypot(Math.max(0, alongM - lengthM / 2), Math.max(0, acrossM - widthM / 2));
    };
    return this.vehicles
      .filter((vehicle) => missM(vehicle) * this.camera.pxPerM < REACH_PX)
      .sort((a, b) => missM(a) - missM(b))
      .at(0);
  }
}

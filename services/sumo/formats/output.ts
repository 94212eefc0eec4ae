/** A run as SUMO's tripinfo and floating-car (FCD) XML, for SUMO's own analysis and plotting tools. */
import { Junction } from '../../../protocol/geometry/junction.js';
import type { Route } from '../../../protocol/geometry/route.js';
import type { JunctionSpec } from '../../../protocol/junction.js';
import { TICK_S } from '../../../protocol/limits.js';
import type { State } from '../../../protocol/messages.js';
import type { Trip } from '../../monitor/measures.js';
import { FileWriter } from '../../runtime/file-writer.js';

const DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n';
/** SUMO's threshold for waiting. */
const HALTED_MPS = 0.1;
const ESCAPES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

/** One line with double quotes, because SUMO's quick readers match lines with patterns. */
export function tag(name: string, attributes: Record<string, string | number>): string {
  let text = `<${name}`;
  for (const [key, value] of Object.entries(attributes)) {
    const written =
      typeof value === 'number'
        ? (Math.round(value * 100) / 100 + 0).toFixed(2)
        : value.replace(/[&<>"\p{Cc}\ufffe\uffff]/gu, (character) => ESCAPES[character] ?? '?');
    text += ` ${key}="${written}"`;
  }
  return `${text}/>\n`;
}

/** SUMO's tools find a lane's edge by cutting off its index, so each lane is written as a one-lane edge. */
function placeOf(
  { from, to, movement, startM, zoneM }: Route,
  positionM: number,
): { pos: number; lane: string } {
  if (positionM <= 0) return { pos: Math.max(0, positionM - startM), lane: `${from.id}_0` };
  if (positionM <= zoneM) return { pos: positionM, lane: `:${movement.id}_0` };
  return { pos: positionM - zoneM, lane: `${to.id}_0` };
}

export class FcdWriter {
  private readonly file: FileWriter;
  private readonly routes: ReadonlyMap<string, Route>;

  constructor(path: string, junction: JunctionSpec) {
    this.routes = new Map(new Junction(junction).routes.map((route) => [route.movement.id, route]));
    this.file = new FileWriter(path);
    this.file.write(`${DECLARATION}<fcd-export>\n`);
  }

  write(timeS: number, states: readonly State[]): void {
    this.file.write(`    <timestep time="${timeS.toFixed(2)}">\n`);
    for (const state of states) {
      const { headingRad, lengthM, positionM } = state;
      const route = this.routes.get(state.movementId) as Route;
      const compassDeg = Math.round((90 - (headingRad * 180) / Math.PI) * 100) / 100;
      const vehicle = tag('vehicle', {
        id: state.name || state.sender,
        x: state.xM + (lengthM / 2) * Math.cos(headingRad),
        y: state.yM + (lengthM / 2) * Math.sin(headingRad),
        angle: ((compassDeg % 360) + 360) % 360,
        type: state.vehicleClass,
        speed: Math.max(0, state.speedMps),
        ...placeOf(route, positionM),
        slope: 0,
        acceleration: state.accelerationMps2,
        distance: Math.max(0, positionM - route.startM),
      });
      this.file.write(`        ${vehicle}`);
    }
    this.file.write('    </timestep>\n');
  }

  close(): void {
    this.file.write('</fcd-export>\n');
    this.file.close();
  }
}

interface Progress {
  speedMps: number;
  haltedS: number;
  halts: number;
}

export class TripinfoWriter {
  private readonly file: FileWriter;
  private readonly progress = new Map<string, Progress>();
  private readonly ended: Trip[] = [];

  constructor(path: string) {
    this.file = new FileWriter(path);
    this.file.write(`${DECLARATION}<tripinfos>\n`);
  }

  /** A trip is announced just before its last frame, and is written once that frame has come. */
  end(trip: Trip): void {
    this.ended.push(trip);
  }

  write(_timeS: number, states: readonly State[]): void {
    for (const { sender, speedMps } of states) {
      const progress = this.progress.get(sender) ?? { speedMps: Infinity, haltedS: 0, halts: 0 };
      if (speedMps <= HALTED_MPS) progress.haltedS += TICK_S;
      if (speedMps <= HALTED_MPS && progress.speedMps > HALTED_MPS) progress.halts++;
      progress.speedMps = speedMps;
      this.progress.set(sender, progress);
    }
    for (const trip of this.ended.splice(0)) this.writeTrip(trip);
  }

  close(): void {
    this.file.write('</tripinfos>\n');
    this.file.close();
  }

  private writeTrip({
    vin,
    name,
    course,
    enteredAtS,
    endedAtS,
    entrySpeedMps,
    delayS,
    delayFromEntryS,
  }: Trip): void {
    const { route, vehicleClass } = course;
    const { speedMps, haltedS, halts } = this.progress.get(vin) as Progress;
    this.progress.delete(vin);
    const tripinfo = tag('tripinfo', {
      id: name,
      depart: Math.max(0, enteredAtS),
      departLane: placeOf(route, route.startM).lane,
      departPos: 0,
      departSpeed: entrySpeedMps,
      departDelay: delayS - delayFromEntryS,
      arrival: endedAtS,
      arrivalLane: placeOf(route, route.endM).lane,
      arrivalPos: route.endM - route.zoneM,
      arrivalSpeed: speedMps,
      duration: endedAtS - enteredAtS,
      routeLength: route.endM - route.startM,
      waitingTime: haltedS,
      waitingCount: String(halts),
      stopTime: 0,
      // A free run can come out a hair quicker than its baseline, and SUMO's schema has no negative times.
      timeLoss: Math.max(0, delayFromEntryS),
      rerouteNo: '0',
      devices: `tripinfo_${name}`,
      vType: vehicleClass.name,
      speedFactor: 1,
      vaporized: '',
    });
    this.file.write(`    ${tripinfo}`);
  }
}

/** What a roadside unit's detectors would show of SUMO's vehicles: only so far, a little late, and a little off. */
import type { Junction } from '../../../protocol/geometry/junction.js';
import { wrapAngle } from '../../../protocol/geometry/path.js';
import type { Route } from '../../../protocol/geometry/route.js';
import { TICK_S } from '../../../protocol/limits.js';
import type { Detection } from '../../../protocol/messages.js';
import { gaussian, type Random } from '../../runtime/random.js';
import type { Chain } from '../road/chains.js';
import type { Site } from '../road/site.js';
import type { Roads } from '../sensing/roads.js';
import { bodyOf, type Stretch } from '../sensing/survey.js';
import type { Vehicle } from '../traci/traffic.js';

export interface Sensor {
  /** From the stop line, and at most as far as the map's lanes go. */
  readonly rangeM: number;
  readonly latencyS: number;
  /** One standard deviation of a position, and of a speed in m/s. */
  readonly noiseM: number;
}

export const DEFAULT_SENSOR: Sensor = { rangeM: 150, latencyS: 0.2, noiseM: 0.1 };

/** A stretch of road, and a route that passes over it. */
interface Beat {
  readonly stretch: Stretch;
  readonly route: Route;
  readonly part: 'approach' | 'zone' | 'exit';
  /** On an approach, where each of its edges ends. */
  readonly endsM?: ReadonlyMap<string | undefined, number>;
}

interface Echo {
  readonly vehicle: Vehicle;
  readonly route: Route;
  /** Along the route. */
  readonly positionM: number;
  readonly speedMps: number;
}

export class Detectors {
  private readonly beats: Beat[];
  /** Oldest first. */
  private readonly frames: Echo[][] = [];
  private readonly crossedBy = new WeakMap<Vehicle, Route>();

  constructor(
    roads: Roads,
    { ways, lanes, chains }: Site,
    { routes }: Junction,
    private readonly sensor: Sensor,
    private readonly random: Random,
  ) {
    const inZone = ways.map((way): Beat => {
      const route = routes.find(({ movement }) => movement.id === way.movement.id) as Route;
      return { stretch: roads.inside(way), route, part: 'zone' };
    });
    const onLanes = lanes.map(({ id, inbound }): Beat => {
      const route = routes.find(({ from, to }) => from.id === id || to.id === id) as Route;
      if (!inbound) return { stretch: roads.lane(id), route, part: 'exit' };
      const { lanes: road, marks } = chains.get(id) as Chain;
      const endsM = new Map(road.map(({ edge, lengthM }, i) => [edge.id, marks[i].offsetM + lengthM + 0.01]));
      return { stretch: roads.lane(id), route, part: 'approach', endsM };
    });
    this.beats = [...inZone, ...onLanes];
  }

  /** Once a step. A real unit would know those that `isDriven` by their States, and leave them out as this does. */
  sense(isDriven: (vehicle: Vehicle) => boolean): Detection[] {
    const { frames, sensor } = this;
    frames.push(this.look());
    const frame = frames.length > Math.round(sensor.latencyS / TICK_S) ? (frames.shift() as Echo[]) : [];
    return frame.filter(({ vehicle }) => !isDriven(vehicle)).map((echo) => this.measure(echo));
  }

  private look(): Echo[] {
    const { rangeM } = this.sensor;
    const echoes: Echo[] = [];
    for (const { stretch, route: usual, part, endsM } of this.beats) {
      for (const { vehicle, positionM: atM } of stretch.seen) {
        // One whose trip ends short of the junction vanishes at full speed, and would seem about to run the light.
        if (atM <= (endsM?.get(vehicle.lastEdgeId) ?? -Infinity)) continue;
        if (part === 'zone' && echoes.some((echo) => echo.vehicle === vehicle)) continue;
        if (part === 'zone') this.crossedBy.set(vehicle, usual);
        const crossed = part === 'exit' ? this.crossedBy.get(vehicle) : undefined;
        const route = crossed?.to === usual.to ? crossed : usual;
        const positionM = part === 'exit' ? route.zoneM + atM : atM;
        if (part === 'zone' || (Math.abs(atM) <= rangeM && positionM <= route.endM))
          echoes.push({ vehicle, route, positionM, speedMps: vehicle.speedMps });
      }
    }
    return echoes;
  }

  private measure({ vehicle, route, positionM: trueM, speedMps }: Echo): Detection {
    const noise = (): number => this.sensor.noiseM * gaussian(this.random);
    const lengthM = Math.max(0.1, Math.min(40, bodyOf(vehicle).lengthM));
    const positionM = trueM + noise();
    const [nose, tail] = [route.path.poseAt(positionM), route.path.poseAt(positionM - lengthM)];
    const headingRad = wrapAngle(Math.atan2(nose.y - tail.y, nose.x - tail.x));
    const asideM = noise();
    const [cos, sin] = [Math.cos(headingRad), Math.sin(headingRad)];
    const out = trueM > route.zoneM + (this.crossedBy.get(vehicle) === route ? lengthM : 0);
    return {
      id: vehicle.id.slice(0, 200),
      kind: 'vehicle',
      xM: nose.x - (lengthM / 2) * cos - asideM * sin,
      yM: nose.y - (lengthM / 2) * sin + asideM * cos,
      headingRad,
      speedMps: Math.max(0, Math.min(70, speedMps + noise())),
      lengthM,
      widthM: Math.max(0.1, Math.min(10, vehicle.type?.widthM ?? 1.8)),
      laneId: out ? route.to.id : route.from.id,
      positionM: out ? positionM - route.zoneM : positionM,
      equipped: vehicle.automated,
    };
  }
}

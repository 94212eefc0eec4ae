/**
 * The ground that drivers could reach, and when, as claims in the ledger.
 *
 * Each way across is cut into pieces. A piece is claimed from the soonest that any driver could be on it: one who has
 * been seen, on any turn of the lanes beside them, or one who is just out of sight. A driver may also stop anywhere,
 * so the claim stays open, with no plan granted behind it, until the last of them is sure to have left the piece.
 * Everything else is free for automated vehicles, whatever the lamps show.
 */
import type { Course } from '../../../../protocol/geometry/course.js';
import { distance } from '../../../../protocol/geometry/path.js';
import type { Route } from '../../../../protocol/geometry/route.js';
import type { DriversSpec } from '../../../../protocol/junction.js';
import { stoppingM } from '../../../../protocol/kernel/motion.js';
import { Area, type Claim } from '../../ledger/claims.js';
import type { Conflicts, Obstacle } from '../../ledger/conflicts.js';
import { sweep } from '../../ledger/sweep.js';
import { arrivalS, soonestS, topSpeedMps, usualS, type Driver } from './driver.js';
import type { Group } from './group.js';

const PIECE_M = 7;
/** Measurements are taken to be off by up to this many standard deviations. */
const SIGMAS = 3;
/** A driver who would have to brake harder than this is taken to run the light. Nobody brakes harder than the other. */
const RUNNING_MPS2 = 5.5;
const HARDEST_MPS2 = 9;
/** A driver may cross the line this long after the yellow. */
const GRACE_S = 0.3;
/** Nearer to the line than this, nobody changes lanes. */
const NO_CHANGE_M = 5;
/** How far from a path the nose of a driver who follows it may be. */
const OFF_PATH_M = 0.8;
/** When the unit cannot be heard, the zone is kept for this long after the last driver could have entered. */
const BLIND_S = 15;

interface Piece {
  readonly id: string;
  readonly area: Area;
  readonly driven: Obstacle;
}

/** A claim before the start of its green is known. */
export interface Use {
  readonly piece: Piece;
  /** The soonest that a driver could be there with no signal in the way, and the least time from the line. */
  fromS: number;
  readonly leadS: number;
  /** Somebody there has no signal to wait for. */
  unsignalled: boolean;
  /** When the last of them is expected to have left, and how long that takes from the start of a green. */
  untilS: number;
  takesS: number;
  open: boolean;
}

export class Reach {
  readonly errorM: number;
  /** For drivers before the line, who are behind their lane's agents, and for those past it, who are ahead of them. */
  private readonly pieces = new Map<Course, { behind: Piece[]; ahead: Piece[] }>();
  private readonly courses = new Map<Route, Course[]>();
  private readonly rangesM: ReadonlyMap<string, number>;

  constructor(
    private readonly conflicts: Conflicts,
    spec: DriversSpec,
  ) {
    this.errorM = SIGMAS * spec.noiseM;
    this.rangesM = new Map(spec.sight.map(({ laneId, rangeM }) => [laneId, rangeM]));
    const { routes, courses } = conflicts.junction;
    const shortestFirst = courses.toSorted((a, b) => a.vehicleClass.lengthM - b.vehicleClass.lengthM);
    for (const route of routes)
      this.courses.set(
        route,
        shortestFirst.filter((course) => course.route === route),
      );
  }

  /** Whether it has been seen too fast to stop at the line. */
  isRunning({ kind, positionM, speedMps }: Driver): boolean {
    return kind !== 'agent' && positionM + stoppingM(speedMps, RUNNING_MPS2) > this.errorM;
  }

  /** `seenAtS`: when the road was as the group's drivers have it. `blind`: nothing newer is to be had. */
  usesOf(group: Group, seenAtS: number, blind: boolean, nowS: number): Use[] {
    const uses = new Map<Piece, Use>();
    const lastS = group.entersUntilS + GRACE_S;
    const mayEnter = (driver: Driver): boolean => soonestS(driver, 0, this.errorM) <= lastS;
    for (const driver of group.drivers) {
      const unsignalled = this.isRunning(driver);
      if (!unsignalled && !mayEnter(driver)) continue;
      for (const route of this.routesOf(driver, group)) this.add(uses, driver, route, unsignalled, true);
    }
    for (const route of group.routes) {
      const { from: lane } = route;
      const positionM = -(this.rangesM.get(lane.id) ?? 0);
      const unseen: Driver = {
        kind: 'human',
        lane,
        positionM,
        speedMps: topSpeedMps(lane),
        seenAtS,
        lengthM: 0,
      };
      if (lastS > -Infinity && mayEnter(unseen)) this.add(uses, unseen, route, false, false);
    }
    if (!blind) return [...uses.values()];
    const untilS = Math.max(Math.min(lastS, nowS + BLIND_S), seenAtS) + BLIND_S;
    return nowS > untilS ? [] : [...uses.values()].map((use) => ({ ...use, untilS, open: false }));
  }

  private routesOf(driver: Driver, { routes }: Group): readonly Route[] {
    const { kind, lane, positionM, nose } = driver;
    if (kind !== 'agent' && positionM < -NO_CHANGE_M) return routes;
    const own = routes.filter(({ from }) => from === lane);
    if (!nose) return own;
    const near = own.filter(
      ({ path }) => distance(path.poseAt(positionM), nose) < OFF_PATH_M + 2 * this.errorM,
    );
    return near.length > 0 ? near : own;
  }

  private add(
    uses: Map<Piece, Use>,
    driver: Driver,
    route: Route,
    unsignalled: boolean,
    seen: boolean,
  ): void {
    const { errorM } = this;
    const { positionM, seenAtS } = driver;
    const slowestMps = Math.max(0, driver.speedMps - errorM);
    const atLineS = arrivalS(driver);
    for (const piece of this.piecesOf(route, driver)[driver.nose ? 'ahead' : 'behind']) {
      const { fromM, toM } = piece.driven;
      const leftM = toM - positionM + errorM;
      if (leftM < 0) continue;
      const spare = slowestMps ** 2 - 2 * HARDEST_MPS2 * leftM;
      const fromS = soonestS(driver, fromM, errorM);
      const takesS = seen ? usualS(driver, toM, route.movement.speedLimitMps) : 0;
      const untilS =
        spare > 0
          ? seenAtS + (slowestMps - Math.sqrt(spare)) / HARDEST_MPS2
          : seen
            ? atLineS + takesS
            : -Infinity;
      const use = uses.get(piece);
      if (!use) {
        const leadS = fromM / topSpeedMps(route.from);
        uses.set(piece, { piece, fromS, leadS, unsignalled, untilS, takesS, open: spare <= 0 });
        continue;
      }
      use.fromS = Math.min(use.fromS, fromS);
      use.untilS = Math.max(use.untilS, untilS);
      use.takesS = Math.max(use.takesS, takesS);
      use.unsignalled ||= unsignalled;
      use.open ||= spare <= 0;
    }
  }

  /** In the shortest class that is as long as the driver's vehicle. */
  private piecesOf(route: Route, { lengthM }: Driver): { behind: Piece[]; ahead: Piece[] } {
    const courses = this.courses.get(route) as Course[];
    const course =
      courses.find(({ vehicleClass }) => vehicleClass.lengthM >= lengthM - 0.01) ??
      courses[courses.length - 1];
    let pieces = this.pieces.get(course);
    if (pieces) return pieces;
    this.pieces.set(course, (pieces = { behind: [], ahead: [] }));
    const count = Math.ceil(course.clearM / PIECE_M);
    for (let i = 0; i < count; i++) {
      const [fromM, toM] = [i, i + 1].map((end) => (end * course.clearM) / count);
      const grounds = [sweep(course, fromM, toM)];
      for (const side of ['behind', 'ahead'] as const) {
        const id = `driver/${course.index}/${i}/${side}`;
        const area = new Area(
          this.conflicts,
          grounds,
          (other) => side === 'behind' && other.route.from === route.from,
        );
        pieces[side].push({ id, area, driven: { vin: id, course, fromM, toM } });
      }
    }
    return pieces;
  }
}

/** `greenS`: no driver who obeys the signal crosses the line before then. */
export function claimOf(
  { piece, fromS, leadS, unsignalled, untilS, takesS, open }: Use,
  greenS: number,
  nowS: number,
): Claim {
  const startS = Math.max(nowS, fromS, unsignalled ? -Infinity : greenS + leadS);
  const { id, area, driven } = piece;
  return {
    id,
    area,
    driven,
    fromS: startS,
    untilS: open ? Math.max(startS, untilS, greenS + takesS) : untilS,
    open,
  };
}

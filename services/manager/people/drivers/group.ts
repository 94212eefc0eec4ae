/** The lanes of one arm that are in the same phases, and so get their green together, and what is known of their lamps. */
import type { Junction } from '../../../../protocol/geometry/junction.js';
import type { Route } from '../../../../protocol/geometry/route.js';
import type { DriversSpec, Lane } from '../../../../protocol/junction.js';
import { allRedS, SIGNALS_LIFE_S, yellowS } from '../../../../protocol/signal-times.js';
import type { RoadsideLink } from '../roadside-link.js';
import { STANDING_MPS, type Driver } from './driver.js';

/** A queue takes this long to move off, and a turn that gives way waits up to this far past the line. */
const MOVING_OFF_S = 3;
const WAITING_M = 10;

export type Stage =
  | { readonly name: 'red' }
  /** Its ground is claimed for a green that begins no sooner than `fromS`. */
  | { readonly name: 'booked'; readonly fromS: number }
  | { readonly name: 'green'; readonly fromS: number };

export class Group {
  stage: Stage = { name: 'red' };
  /** Those on its lanes or in the zone from them, front first. */
  drivers: Driver[] = [];
  /** The soonest that somebody who waits at it was due at the line. It does not slip while they stand in a queue. */
  waitingSinceS = Infinity;
  /** Since when an automated vehicle has stood at its line with no agent. */
  stuckSinceS = Infinity;
  /** Since when a lane has stood at its green, as behind a turn that finds no gap. */
  blockedSinceS = Infinity;
  /** When one of its drivers was last seen to move in the zone. */
  movedAtS = -Infinity;
  /** When its last yellow ended, or will have. */
  redFromS = -Infinity;
  /** When it last showed a protected green to a turn that gives way at other times. */
  protectedAtS = -Infinity;
  /** The groups that it may not be green beside. A free turn has none. */
  rivals: readonly Group[] = [];
  /** The longest red that the junction's own signal gives it. */
  ownRedS = Infinity;
  /** By movement, the groups beside which it gives way. One that always gives way lists its own. */
  foes: ReadonlyMap<string, readonly Group[]> = new Map();
  readonly lanes: readonly Lane[];
  readonly yellowS: number;
  readonly allRedS: number;
  private endedAtS = -Infinity;

  constructor(readonly routes: readonly Route[]) {
    this.lanes = [...new Set(routes.map(({ from }) => from))];
    this.yellowS = Math.max(...routes.map(yellowS));
    // A slower turn is waited for as long as it is seen.
    this.allRedS = Math.min(...routes.map(allRedS));
  }

  /** From the end of its green until a rival's may begin. */
  get changeS(): number {
    return this.yellowS + this.allRedS;
  }

  /** A green must show this long before its first driver arrives, or they begin to brake as they would for a yellow. */
  get leadS(): number {
    return this.yellowS;
  }

  get givesWayTo(): Group[] {
    return [...new Set([...this.foes.values()].flat())].filter((foe) => foe !== this);
  }

  /** Whether, some way into a green, a lane's first vehicle stands. */
  isBlocked(lane: Lane, nowS: number): boolean {
    const { stage, drivers } = this;
    if (stage.name !== 'green' || nowS - stage.fromS <= MOVING_OFF_S) return false;
    const first = drivers.find((driver) => driver.lane === lane && driver.positionM <= WAITING_M);
    return first !== undefined && first.speedMps < STANDING_MPS;
  }

  conflictsWith(other: Group): boolean {
    return this.rivals.includes(other);
  }

  /** The last time at which a driver who obeys the signal may cross the line. */
  get entersUntilS(): number {
    return this.stage.name === 'red' ? this.redFromS : Infinity;
  }

  /** Takes back a booking. */
  cancel(): void {
    if (this.stage.name === 'booked') this.stage = { name: 'red' };
  }

  /** The order may be lost, so until the unit says otherwise the green lasts as long as its last one could. */
  end(nowS: number): void {
    this.stage = { name: 'red' };
    this.endedAtS = nowS;
    this.redFromS = nowS + SIGNALS_LIFE_S + this.yellowS;
  }

  /** A head that the unit does not list is taken to show the worst. */
  hear({ report, madeAfterS, receivedAtS }: RoadsideLink): void {
    if (!report || madeAfterS < this.endedAtS || this.redFromS <= receivedAtS) return;
    const aspects = this.routes.map(
      ({ movement }) => report.heads.find((head) => head.movementId === movement.id)?.aspect,
    );
    if (aspects.every((aspect) => aspect === 'red')) this.redFromS = receivedAtS;
    else if (aspects.every((aspect) => aspect === 'red' || aspect === 'yellow'))
      this.redFromS = Math.min(this.redFromS, receivedAtS + this.yellowS);
  }
}

/** Two lanes may be green together if any phase has every movement of both. */
export function groupsOf({ routes }: Junction, { phases }: DriversSpec): Group[] {
  const phasesOf = (lane: Lane): DriversSpec['phases'] =>
    phases.filter(({ green }) =>
      routes.every(({ from, movement }) => from !== lane || green.includes(movement.id)),
    );
  const keys = routes.map(({ from }) =>
    JSON.stringify([from.arm, phasesOf(from).map((one) => phases.indexOf(one))]),
  );
  const groups = [...new Set(keys)].map((key) => new Group(routes.filter((_, i) => keys[i] === key)));
  const served = new Map(groups.map((group) => [group, phasesOf(group.lanes[0])]));
  for (const [group, own] of served) {
    const shared = (other: Group): DriversSpec['phases'] =>
      own.filter((phase) => served.get(other)?.includes(phase));
    group.ownRedS = Math.min(...own.map(({ redS = Infinity }) => redS));
    group.rivals = groups.filter((other) => shared(other).length === 0);
    const foesOf = (id: string): Group[] =>
      groups.filter(
        (other) =>
          !group.conflictsWith(other) && shared(other).every(({ permitted }) => permitted.includes(id)),
      );
    group.foes = new Map(group.routes.map(({ movement: { id } }) => [id, foesOf(id)]));
  }
  return groups;
}

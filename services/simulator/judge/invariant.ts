/**
 * Checks the invariant of failSafe at every tick, so that a near miss fails like a collision: whichever vehicles were
 * to fail now, and in whatever way, no two true bodies could meet. It shares no code with the kernel.
 */
import { TICK_S } from '../../../protocol/limits.js';
import type { Detection } from '../../../protocol/messages.js';
import { overlap } from '../../monitor/collisions.js';
import type { World } from '../world.js';
import { Bound, Box, VehicleBound } from './bound.js';
import { futureOf, type Future, type Visit } from './future.js';

/** Rounding in the physics. */
const SLACK_M = 0.02;
const PERSON_STEP_M = 0.25;

/** Somebody who crosses with the walk signal, and may stop anywhere on the way. */
class PersonBound extends Bound {
  constructor(
    readonly person: Detection,
    speedMps: number,
    leftM: number,
  ) {
    super();
    const { xM, yM, headingRad, lengthM, widthM } = person;
    Object.assign(this, { xM, yM, cos: Math.cos(headingRad), sin: Math.sin(headingRad), speedMps });
    Object.assign(this, { halfLengthM: lengthM / 2, halfWidthM: widthM / 2, leastMps2: 1e6, mostMps2: 1e6 });
    this.lagS = speedMps > 0 ? leftM / speedMps : 0;
    this.close();
  }

  future(): Future {
    const { person, furthestM, speedMps } = this;
    const visits: Visit[] = [];
    for (let goneM = 0; goneM <= furthestM; goneM += PERSON_STEP_M) {
      const place = { xM: this.xM + goneM * this.cos, yM: this.yM + goneM * this.sin };
      visits.push({ ...person, ...place, fromS: goneM && goneM / speedMps, untilS: Infinity });
    }
    return { visits, furthestM };
  }
}

type Mover = VehicleBound | PersonBound;

const [boxA, boxB] = [new Box(), new Box()];

/** Whether two boxes, each turned as its bound is, overlap. */
function touch(a: Bound, its: Box, b: Bound, other: Box): boolean {
  const [dx, dy] = [other.xM - its.xM, other.yM - its.yM];
  const cos = Math.abs(a.cos * b.cos + a.sin * b.sin);
  const sin = Math.abs(a.cos * b.sin - a.sin * b.cos);
  return (
    Math.abs(dy * a.cos - dx * a.sin) < its.acrossM + other.alongM * sin + other.acrossM * cos &&
    Math.abs(dx * a.cos + dy * a.sin) < its.alongM + other.alongM * cos + other.acrossM * sin &&
    Math.abs(dy * b.cos - dx * b.sin) < other.acrossM + its.alongM * sin + its.acrossM * cos &&
    Math.abs(dx * b.cos + dy * b.sin) < other.alongM + its.alongM * cos + its.acrossM * sin
  );
}

/** Halves the time for as long as the bounds touch in it. */
function mayMeet(a: Bound, b: Bound, fromS: number, untilS: number): boolean {
  a.cover(boxA, fromS, untilS);
  b.cover(boxB, fromS, untilS);
  if (!touch(a, boxA, b, boxB)) return false;
  if (untilS - fromS < TICK_S) return true;
  const middleS = (fromS + untilS) / 2;
  return mayMeet(a, b, middleS, untilS) || mayMeet(a, b, fromS, middleS);
}

function meeting(a: Future, b: Future): Visit | undefined {
  for (const own of a.visits) {
    for (const other of b.visits) {
      if (own.fromS > other.untilS || other.fromS > own.untilS) continue;
      const reachM = (own.lengthM + own.widthM + other.lengthM + other.widthM) / 2;
      if ((own.xM - other.xM) ** 2 + (own.yM - other.yM) ** 2 < reachM ** 2 && overlap(own, other))
        return own.fromS > other.fromS ? own : other;
    }
  }
  return undefined;
}

function nameOf(mover: Mover): string {
  return mover instanceof PersonBound ? mover.person.id : mover.vehicle.name;
}

export class Invariant {
  private readonly bounds = new Map<string, VehicleBound>();
  private readonly futures = new Map<Mover, Future>();
  private readonly wholes: Box[] = [];

  constructor(private readonly world: World) {}

  /** Call after each step. Returns how the invariant is broken, if it is. */
  breach(): string | undefined {
    const movers: Mover[] = [];
    if (this.futures.size > 0) this.futures.clear();
    for (const state of this.world.frame) {
      // A vehicle of an earlier release makes no such promise, and a body from outside cannot be copied.
      const { authorityM } = state;
      const bound = authorityM === undefined ? undefined : this.boundOf(state.sender);
      if (!bound?.vehicle.onRoad || authorityM === undefined) continue;
      bound.update(state);
      movers.push(bound);
      if (bound.positionM + bound.furthestM <= authorityM + SLACK_M) continue;
      const { furthestM } = this.futureOf(bound);
      const stopM = bound.positionM + furthestM;
      // One that has been set down stands outside any authority until it is given one.
      if (furthestM > 0 && stopM > authorityM + SLACK_M)
        return `${state.name} would stop at ${stopM.toFixed(2)} m with no agent, past its authority of ${authorityM.toFixed(2)} m`;
    }
    const vehicles = movers.length;
    for (const body of this.world.people) {
      const person = this.world.roadside?.person(body.id);
      if (person?.hadWalk && person.stage === 'crossing')
        movers.push(
          new PersonBound(body, person.speedMps, Math.max(0, person.crossing.lengthM - person.walkedM)),
        );
    }
    const { wholes } = this;
    for (let i = 0; i < movers.length; i++) {
      const a = movers[i];
      a.cover((wholes[i] ??= new Box()), 0, a.stopsS);
      for (let j = 0; j < Math.min(i, vehicles); j++) {
        const b = movers[j];
        if (!touch(a, wholes[i], b, wholes[j]) || !mayMeet(a, b, 0, Math.max(a.stopsS, b.stopsS))) continue;
        const at = meeting(this.futureOf(a), this.futureOf(b));
        if (at)
          return `${nameOf(b)} and ${nameOf(a)} could meet in ${at.fromS.toFixed(1)} s, near (${at.xM.toFixed(1)}, ${at.yM.toFixed(1)})`;
      }
    }
    return undefined;
  }

  private boundOf(vin: string): VehicleBound | undefined {
    const known = this.bounds.get(vin);
    const vehicle = known ? undefined : this.world.vehicle(vin);
    if (!vehicle?.body.builtIn) return known;
    const bound = new VehicleBound(vehicle, vehicle.body.builtIn);
    this.bounds.set(vin, bound);
    return bound;
  }

  private futureOf(mover: Mover): Future {
    let future = this.futures.get(mover);
    future ??=
      mover instanceof PersonBound ? mover.future() : futureOf(mover.vehicle, mover.body, mover.positionM);
    this.futures.set(mover, future);
    return future;
  }
}

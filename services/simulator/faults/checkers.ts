/**
 * Watches a world from outside, through the wire and the vehicles' true positions. It knows nothing of
 * the ledger, so that a bug there cannot hide itself.
 */
import type { Course } from '../../../protocol/geometry/course.js';
import type { Route } from '../../../protocol/geometry/route.js';
import type { Rules } from '../../../protocol/junction.js';
import { Trajectory } from '../../../protocol/geometry/trajectory.js';
import { TICK_S } from '../../../protocol/limits.js';
import type { Message, Plan, State } from '../../../protocol/messages.js';
import { overlap, type Rectangle } from '../../monitor/collisions.js';
import type { Client } from '../network.js';
import type { VirtualVehicle } from '../virtual-vehicle.js';
import type { World } from '../world.js';
import { Inquest, type Verdict } from './inquest.js';
import { strike, type Mishap } from './mishaps.js';

export interface Violation {
  readonly kind:
    'collision' | 'ungranted entry' | 'conflicting reservations' | 'two managers' | 'limits' | 'stuck';
  readonly timeS: number;
  readonly detail: string;
}

/** Rounding in the physics. */
const SLACK = 0.02;
/** A body with lag, noise, a load or a slope cannot hold a limit exactly. It may pass one by this share. */
const REAL_BODY_SHARES = { speed: 0.06, acceleration: 0.4, braking: 0.3, cornering: 0.3 };

/** A plan as bodies on the ground, one for each step of true time. */
interface Footprint {
  readonly plan: Plan;
  readonly trajectory: Trajectory;
  readonly route: Route;
  readonly firstStep: number;
  readonly bodies: readonly Rectangle[];
}

function footprintOf(plan: Plan, course: Course, manager: Client): Footprint {
  const trajectory = new Trajectory(plan.knots);
  const { offsetS, drift } = manager.clock;
  const firstStep = Math.ceil((trajectory.first.timeS - offsetS) / (1 + drift) / TICK_S);
  const { lengthM, widthM } = course.vehicleClass;
  const bodies: Rectangle[] = [];
  for (let step = firstStep; manager.localS(step * TICK_S) <= trajectory.last.timeS; step++) {
    const { x, y, heading } = course.bodyAt(trajectory.positionAt(manager.localS(step * TICK_S)));
    bodies.push({ xM: x, yM: y, headingRad: heading, lengthM, widthM });
  }
  return { plan, trajectory, route: course.route, firstStep, bodies };
}

/**
 * Whether a new plan `a` is ever on the same ground as `b` too close in time. On a shared lane the headway is enough,
 * and it counts from when `a` begins: a vehicle that stands there cannot help where `b` was meant to be before.
 */
function clash(a: Footprint, b: Footprint, { marginS, headwayS }: Rules): boolean {
  const shared = a.route.from === b.route.from || a.route.to === b.route.to;
  const marginSteps = Math.round((shared ? Math.min(marginS, headwayS) : marginS) / TICK_S);
  const firstJ = Math.max(0, shared ? a.firstStep - b.firstStep : 0);
  return a.bodies.some((body, i) => {
    const at = i + a.firstStep - b.firstStep;
    for (
      let j = Math.max(firstJ, at - marginSteps + 1);
      j < Math.min(b.bodies.length, at + marginSteps);
      j++
    ) {
      const other = b.bodies[j];
      const near = Math.abs(other.xM - body.xM) + Math.abs(other.yM - body.yM) < body.lengthM + other.lengthM;
      if (near && overlap(body, other)) return true;
    }
    return false;
  });
}

export class Checkers {
  readonly violations: Violation[] = [];
  /** The newest plan on the wire for each vehicle, and every plan that it was ever sent. */
  private readonly footprints = new Map<string, Footprint>();
  private readonly granted = new Set<string>();
  private last = new Map<string, State>();

  /** On every collision, whether or not it is a violation. */
  readonly verdicts: Verdict[] = [];
  private readonly inquest: Inquest;
  private readonly struck = new Set<VirtualVehicle>();

  constructor(private readonly world: World) {
    const { network, measures } = world;
    const [{ onPublish }, { onCollision }] = [network, measures];
    const inquest = (this.inquest = new Inquest(world));
    const plannedMps = ({ sender, committed, timeS }: State): number | undefined =>
      committed ? this.footprints.get(sender)?.trajectory.speedAt(timeS) : undefined;
    network.onPublish = (topic, message, from) => {
      onPublish?.(topic, message, from);
      inquest.sent(message, plannedMps);
      this.overhear(message, from);
    };
    measures.onCollision = (collision) => {
      onCollision?.(collision);
      inquest.collided(collision.vins);
    };
  }

  /** A collision has yet to be judged, so the run must go on. */
  get busy(): boolean {
    return this.inquest.busy;
  }

  /** Makes a vehicle fail, so that the checkers know of it. */
  strike(vehicle: VirtualVehicle, mishap: Mishap): void {
    this.struck.add(vehicle);
    this.inquest.failing(vehicle.vin);
    strike(this.world, vehicle, mishap);
  }

  /** Somebody steps onto a crossing against the signal. */
  stepOut(crossingId: string, reversed: boolean): void {
    const person = this.world.roadside?.add(crossingId, { defiant: true, reversed });
    if (person) this.inquest.failing(person.walker.id);
  }

  report(kind: Violation['kind'], detail: string): void {
    this.violations.push({ kind, timeS: this.world.nowS, detail });
  }

  /** Call after each step. */
  inspect(): void {
    const { frame, managers } = this.world;
    if (managers.filter(({ manager, client }) => manager.holdsLease(client.nowS)).length > 1) {
      this.report('two managers', 'both hold a lease');
    }
    for (const verdict of this.inquest.step()) this.weigh(verdict);
    for (const state of frame) {
      const before = this.last.get(state.sender);
      if (!before) continue;
      this.checkLimits(before, state);
      const entering = before.positionM <= 0 && state.positionM > 0;
      if (
        entering &&
        !this.granted.has(`${state.sender}/${Math.max(state.reservationId, state.declinedId)}`)
      ) {
        this.report('ungranted entry', state.sender);
      }
    }
    this.last = new Map(frame.map((state) => [state.sender, state]));
  }

  private weigh(verdict: Verdict): void {
    const { finding, plain, timeS, ids, vehicles } = verdict;
    this.verdicts.push(verdict);
    // Bodies pass through each other here, and no agent is built for that, so wrecks are taken away.
    for (const vehicle of vehicles) this.world.tow(vehicle);
    const excused =
      finding === 'unheard' || (finding === 'unavoidable' && !(plain && this.world.junction.rules.failSafe));
    if (!excused)
      this.violations.push({
        kind: 'collision',
        timeS,
        detail: `${ids.join(' and ')}: ${finding}`,
      });
  }

  private checkLimits(before: State, state: State): void {
    const { junction } = this.world;
    const { route, vehicleClass } = junction.course(state.movementId, state.vehicleClass) as Course;
    const accelerationMps2 = (state.speedMps - before.speedMps) / TICK_S;
    const turnRad = Math.abs(Math.asin(Math.sin(state.headingRad - before.headingRad)));
    const { emergencyBrakingMps2, lateralMps2 } = junction.rules;
    const limitMps = Math.max(route.from.speedLimitMps, route.movement.speedLimitMps, route.to.speedLimitMps);
    const check = (name: keyof typeof REAL_BODY_SHARES, value: number, limit: number): void => {
      if (value - limit <= SLACK) return;
      const vehicle = this.world.vehicle(state.sender) as VirtualVehicle;
      const disturbed = vehicle.real || vehicleClass.body || route.from.slopePercent || route.to.slopePercent;
      if (this.struck.has(vehicle) || (disturbed && value <= limit * (1 + REAL_BODY_SHARES[name]))) return;
      this.report('limits', `${state.sender} is ${(value - limit).toFixed(2)} over the ${name} limit`);
    };
    check('speed', state.speedMps, limitMps);
    check('acceleration', accelerationMps2, vehicleClass.accelerationMps2);
    check('braking', -accelerationMps2, emergencyBrakingMps2);
    check('cornering', (((before.speedMps + state.speedMps) / 2) * turnRad) / TICK_S, lateralMps2);
  }

  private overhear(message: Message, from: Client): void {
    if (message.type !== 'confirm') return;
    const { junction } = this.world;
    for (const plan of message.plans) {
      const state = this.world.vehicle(plan.vin)?.agent.state;
      const known = this.footprints.get(plan.vin)?.plan;
      if (
        !state ||
        (known?.reservationId === plan.reservationId && known.knots[0].timeS === plan.knots[0].timeS)
      )
        continue;
      // A resend can cross its holder's refusal on the way.
      if (state.declinedId >= plan.reservationId) continue;
      // A stored plan that is resent on an unchecked clock covers no error, and so can only be declined.
      if (plan.clockToleranceS === 0) continue;
      const footprint = footprintOf(
        plan,
        junction.course(state.movementId, state.vehicleClass) as Course,
        from,
      );
      this.footprints.delete(plan.vin);
      for (const [vin, other] of this.footprints) {
        const holder = this.world.vehicle(vin);
        if (!holder?.onRoad || (holder.agent.state as State).declinedId >= other.plan.reservationId)
          this.footprints.delete(vin);
        else if (clash(footprint, other, junction.rules)) {
          this.report('conflicting reservations', `${plan.vin} and ${vin}`);
        }
      }
      this.footprints.set(plan.vin, footprint);
      this.granted.add(`${plan.vin}/${plan.reservationId}`);
    }
  }
}

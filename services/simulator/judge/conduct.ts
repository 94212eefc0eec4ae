/** What each true body may do: keep to the limits, and pass its wait line only with leave. */
import { BODIES } from '../../../protocol/body.js';
import { envelopeOf } from '../../../protocol/envelope.js';
import type { Rules } from '../../../protocol/junction.js';
import { TICK_S } from '../../../protocol/limits.js';
import type { State } from '../../../protocol/messages.js';
import type { Failures } from './failures.js';
import type { Dossier } from './wire.js';

/** Rounding in the physics. */
const SLACK = 0.02;
/** A body with lag, noise, a load or a slope cannot hold a limit exactly. It may pass one by this share. */
const REAL_BODY_SHARES = { speed: 0.06, acceleration: 0.4, braking: 0.3, cornering: 0.3 };
/** A vehicle that gives up its plan must keep out if it could stop this far short, braking after this long. */
const KEEPS_OUT = { shortM: 0.5, afterS: 2.5 * TICK_S };
/** A body that stands may settle this far. */
const SETTLING_M = 0.5;

interface Motion {
  readonly positionM: number;
  readonly speedMps: number;
  readonly gainMps2: number;
}

export class Conduct {
  private gainMps2 = 0;
  /** When it last moved. */
  movedS = -Infinity;
  private echoedM = -Infinity;
  private before: State | undefined;
  /** How far its nose may go, unless it is driving a plan or stopping from one. */
  private restM: number;
  /** It needs no leave to stand where its trip began. */
  private readonly startM: number;
  readonly boot: number;
  /** Where it truly was when it gave up its plan, until it has stopped or is sure to stop before its wait line. */
  private gaveUp: Motion | undefined;

  constructor(
    private readonly dossier: Dossier,
    private readonly rules: Rules,
    first: State,
  ) {
    this.boot = first.boot;
    this.restM = this.startM = first.positionM + SETTLING_M;
  }

  /** The limit that it broke in this step, if any. No mishap excuses that. */
  brokenLimit(state: State): string | undefined {
    const { before, rules } = this;
    this.before = state;
    if (!before) return undefined;
    const { route, vehicleClass } = this.dossier.vehicle.course;
    const gainMps2 = (this.gainMps2 = (state.speedMps - before.speedMps) / TICK_S);
    const turnRad = Math.abs(state.headingRad - before.headingRad);
    const lateralMps2 =
      (((before.speedMps + state.speedMps) / 2) * Math.min(turnRad, 2 * Math.PI - turnRad)) / TICK_S;
    const limitMps = Math.max(route.from.speedLimitMps, route.movement.speedLimitMps, route.to.speedLimitMps);
    return (
      this.over('speed', state.speedMps, limitMps) ??
      this.over('acceleration', gainMps2, vehicleClass.accelerationMps2) ??
      this.over('braking', -gainMps2, rules.emergencyBrakingMps2) ??
      this.over('cornering', lateralMps2, rules.lateralMps2)
    );
  }

  /**
   * Whether it is past its wait line without leave. Leave is a plan that was granted and that it says it drives, or
   * the way that it needs to stop after giving one up. A body that is at fault is sure only of the planned braking.
   */
  trespasses(state: State, failures: Failures): boolean {
    const { said, grantedIds, waitLineM: lineM } = this.dossier;
    const { brakingMps2, emergencyBrakingMps2 } = this.rules;
    const { positionM, speedMps } = state;
    const now = { positionM, speedMps, gainMps2: this.gainMps2 };
    if (said?.committed && grantedIds.has(said.reservationId)) {
      this.gaveUp = now;
      return false;
    }
    const { gaveUp } = this;
    if (gaveUp && speedMps > 0 && !this.couldStop(now, brakingMps2, lineM))
      return (
        positionM > lineM &&
        this.couldStop(gaveUp, emergencyBrakingMps2, lineM) &&
        !failures.ails(this.dossier)
      );
    if (gaveUp) this.restM = positionM + SETTLING_M;
    this.gaveUp = undefined;
    return positionM > Math.max(lineM, this.restM);
  }

  /** For a vehicle that moves on authority: how it broke that, if it did. */
  overreach({ positionM }: State): string | undefined {
    const { said, authorityM: givenM } = this.dossier;
    const { echoedM: beforeM } = this;
    const echoedM = (this.echoedM = said?.authorityM ?? -Infinity);
    if (echoedM < beforeM) return `cut its authority from ${beforeM.toFixed(2)} to ${echoedM.toFixed(2)} m`;
    const { startM } = this;
    if (echoedM > Math.max(givenM, startM) + SLACK)
      return `claims an authority of ${echoedM.toFixed(2)} m, but has read only ${givenM.toFixed(2)} m`;
    if (positionM > Math.max(echoedM, startM) + SLACK)
      return `is at ${positionM.toFixed(2)} m, past its authority of ${echoedM.toFixed(2)} m`;
    return undefined;
  }

  /** By the worse of what its body declares and what it is truly like, since its agent may go by either. */
  private couldStop({ positionM, speedMps, gainMps2 }: Motion, brakingMps2: number, byM: number): boolean {
    const { course, body } = this.dossier.vehicle;
    return [course.vehicleClass.body ?? BODIES.ideal, body.figures ?? BODIES.sluggish].every((figures) => {
      const { lagS, alongM } = envelopeOf(figures);
      const afterS = KEEPS_OUT.afterS + lagS;
      const fastestMps = speedMps + Math.max(0, gainMps2) * afterS;
      return (
        positionM + alongM + fastestMps * afterS + fastestMps ** 2 / (2 * brakingMps2) + KEEPS_OUT.shortM <
        byM
      );
    });
  }

  private over(name: keyof typeof REAL_BODY_SHARES, value: number, limit: number): string | undefined {
    if (value - limit <= SLACK) return undefined;
    const { real, course } = this.dossier.vehicle;
    const disturbed =
      real || course.vehicleClass.body || course.route.from.slopePercent || course.route.to.slopePercent;
    if (disturbed && value <= limit * (1 + REAL_BODY_SHARES[name])) return undefined;
    return `${(value - limit).toFixed(2)} over the ${name} limit`;
  }
}

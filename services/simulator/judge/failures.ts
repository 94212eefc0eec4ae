/**
 * The injected failures, and the moment at which each truly took hold. That moment comes from the true body, so a
 * vehicle that never notices or never tells its trouble is held to the same time as one that does.
 */
import { TICK_S } from '../../../protocol/limits.js';
import type { State } from '../../../protocol/messages.js';
import type { Mishap } from '../faults/mishaps.js';
import type { Tampering } from '../watched-body.js';
import type { World } from '../world.js';
import type { Dossier } from './wire.js';

/** A body has left its plan once its speed is this far off, beyond what its lag explains. */
const OFF_PLAN_MPS = 0.5;
const OFF_PER_LAG_MPS2 = 1;
/** Noisy readings show that this much later. */
const NOISY_NOTICE_S = 0.2;
/** A bad reading must be noticed once the body has moved at this speed for this long. */
const BLIND = { aboveMps: 1, forS: 0.4 };
/** A lagging body is still slowed for this long after its fault has ended. */
const AFTERMATH_S = 1.5;

export interface Failure {
  /** A VIN, or the id of a person who stepped out against the signal. */
  readonly id: string;
  /** Undefined for a person. */
  readonly dossier: Dossier | undefined;
  readonly struckS: number;
  /** From when a State or a Report should show it. For a dead agent, which shows nothing, when it died. */
  onsetS: number;
  readonly silent: boolean;
  /** When the vehicle took up a new plan. */
  overS: number;
}

/** A fault of a body that its agent was not told of. It can take hold again after each new plan. */
interface Ailment {
  readonly dossier: Dossier;
  readonly tampering: Tampering;
  readonly struckS: number;
  endS: number;
  failure: Failure | undefined;
  planId: number;
  blindS: number;
}

export class Failures {
  /** In order of onset. */
  readonly all: Failure[] = [];
  private readonly ailments: Ailment[] = [];
  private readonly struck = new Set<string>();

  constructor(private readonly world: World) {}

  get any(): boolean {
    return this.struck.size > 0;
  }

  wasStruck(vin: string): boolean {
    return this.struck.has(vin);
  }

  /** Whether its body or its agent is at fault now. */
  ails(dossier: Dossier): boolean {
    const { dead, brokenDown } = dossier.vehicle;
    return (
      dead ||
      brokenDown ||
      this.ailments.some((each) => each.dossier === dossier && this.world.nowS <= each.endS + AFTERMATH_S)
    );
  }

  /** Call once the mishap has struck. */
  strike(dossier: Dossier, mishap: Mishap): void {
    const { nowS: struckS } = this.world;
    const { vin, body } = dossier.vehicle;
    this.struck.add(vin);
    if (mishap === 'agentDeath') this.add(vin, dossier, struckS, struckS, true);
    else if (mishap === 'breakDown') this.add(vin, dossier, struckS, struckS + TICK_S);
    else {
      const tampering = body.tampering as Tampering;
      const fresh = { failure: undefined, planId: 0, blindS: 0 };
      this.ailments.push({ dossier, tampering, struckS, endS: tampering.untilS ?? Infinity, ...fresh });
    }
  }

  /** A person is there to be seen from the next step. */
  stepOut(id: string): void {
    const { nowS } = this.world;
    this.struck.add(id);
    this.add(id, undefined, nowS, nowS + TICK_S);
  }

  step(): void {
    const { nowS, frame } = this.world;
    for (const ailment of this.ailments) {
      const { vehicle, said } = ailment.dossier;
      if (!vehicle.onRoad || vehicle.dead || !said) continue;
      if (vehicle.body.tampering !== ailment.tampering) ailment.endS = Math.min(ailment.endS, nowS);
      if (ailment.failure && said.committed && said.reservationId > ailment.planId) {
        ailment.failure.overS = nowS;
        ailment.failure = undefined;
        ailment.blindS = 0;
      }
      if (nowS > ailment.endS + AFTERMATH_S) continue;
      const truth = frame.find(({ sender }) => sender === vehicle.vin);
      if (!truth) continue;
      if (said.stopByM !== undefined && ailment.failure && nowS < ailment.failure.onsetS)
        ailment.failure.onsetS = nowS;
      const noticeS = ailment.failure ? undefined : this.noticeS(ailment, said, truth);
      if (noticeS === undefined) continue;
      ailment.planId = Math.max(said.reservationId, said.declinedId);
      ailment.failure = this.add(vehicle.vin, ailment.dossier, ailment.struckS, nowS + noticeS);
    }
  }

  /** If the ailment has taken hold, how much longer it may take to show. */
  private noticeS(ailment: Ailment, said: State, truth: State): number | undefined {
    if (said.stopByM !== undefined) return 0;
    const { grant, vehicle } = ailment.dossier;
    if (ailment.tampering.reading) {
      if (truth.speedMps > BLIND.aboveMps) ailment.blindS += TICK_S;
      return ailment.blindS > BLIND.forS ? 0 : undefined;
    }
    // With no plan to fall behind, the braking itself is what others must cope with.
    if (!said.committed || grant?.plan.reservationId !== said.reservationId)
      return said.reservationId === 0 ? 0 : undefined;
    const { accelerationLagS = 0, deadTimeS = 0, speedNoiseMps = 0 } = vehicle.body.figures ?? {};
    const offMps = Math.abs(truth.speedMps - grant.trajectory.speedAt(said.timeS));
    if (offMps <= OFF_PLAN_MPS + OFF_PER_LAG_MPS2 * 2 * (accelerationLagS + deadTimeS)) return undefined;
    return speedNoiseMps > 0 ? NOISY_NOTICE_S : 0;
  }

  private add(
    id: string,
    dossier: Dossier | undefined,
    struckS: number,
    onsetS: number,
    silent = false,
  ): Failure {
    const failure = { id, dossier, struckS, onsetS, silent, overS: Infinity };
    this.all.push(failure);
    return failure;
  }
}

/**
 * Watches a world from outside. It goes by true positions, by the wire and by the faults that were injected, and never
 * asks a manager or an agent anything, so that a bug there cannot hide itself. The parts are in ../judge/.
 */
import type { State } from '../../../protocol/messages.js';
import { Conduct } from '../judge/conduct.js';
import { Failures } from '../judge/failures.js';
import { History } from '../judge/history.js';
import { Inquest, KNOCK_ON_S, type Verdict } from '../judge/inquest.js';
import { Invariant } from '../judge/invariant.js';
import { Plans } from '../judge/plans.js';
import { Wire, type Dossier } from '../judge/wire.js';
import type { VirtualVehicle } from '../virtual-vehicle.js';
import type { World } from '../world.js';
import { strike, type Mishap } from './mishaps.js';

export interface Violation {
  readonly kind:
    | 'collision'
    | 'ungranted entry'
    | 'conflicting reservations'
    | 'two managers'
    | 'near miss'
    | 'authority'
    | 'limits'
    | 'wedged'
    | 'stuck';
  readonly timeS: number;
  readonly detail: string;
}

export class Checkers {
  readonly violations: Violation[] = [];
  /** On every collision, whether or not it is a violation. */
  readonly verdicts: Verdict[] = [];
  readonly wire: Wire;
  readonly failures: Failures;
  private readonly inquest: Inquest;
  private readonly history: History;
  private readonly invariant: Invariant | undefined;
  private readonly conducts = new Map<string, Conduct>();

  constructor(private readonly world: World) {
    const { measures, junction } = world;
    const plans = new Plans(junction.rules);
    this.wire = new Wire(world, {
      granted: (holder, grant) => {
        // To a vehicle that moves on authority a plan is only advice.
        if (holder.said?.authorityM !== undefined) return;
        for (const { vehicle } of plans.add(holder, grant))
          this.report('conflicting reservations', `${holder.vehicle.name} and ${vehicle.name}`);
      },
      usurped: (by) => this.report('two managers', `${by} went on in office after another had begun`),
    });
    this.invariant = junction.rules.failSafe ? new Invariant(world) : undefined;
    this.failures = new Failures(world);
    this.history = new History(world, this.wire);
    this.inquest = new Inquest(world, this.wire, this.history, this.failures);
    const { onCollision } = measures;
    measures.onCollision = (collision) => {
      onCollision?.(collision);
      this.inquest.collided(collision.vins);
    };
  }

  /** A collision has yet to be judged, so the run must go on. */
  get busy(): boolean {
    return this.inquest.busy;
  }

  /** Makes a vehicle fail, so that the checkers know of it. */
  strike(vehicle: VirtualVehicle, mishap: Mishap): void {
    strike(this.world, vehicle, mishap);
    this.failures.strike(this.wire.of(vehicle.vin) as Dossier, mishap);
  }

  /** Somebody steps onto a crossing against the signal. */
  stepOut(crossingId: string, reversed: boolean): void {
    const person = this.world.roadside?.add(crossingId, { defiant: true, reversed });
    if (person) this.failures.stepOut(person.walker.id);
  }

  /** Whether it last came to rest soon after somebody failed. */
  wasForcedToStop(vin: string): boolean {
    const { movedS } = this.conducts.get(vin) as Conduct;
    return this.failures.all.some(({ onsetS }) => onsetS <= movedS && movedS - onsetS < KNOCK_ON_S);
  }

  report(kind: Violation['kind'], detail: string): void {
    this.violations.push({ kind, timeS: this.world.nowS, detail });
  }

  /** Call after each step. */
  inspect(): void {
    const { wire, failures, world } = this;
    wire.office.step();
    if (wire.office.holders.length > 1) this.report('two managers', 'both hold a lease');
    failures.step();
    this.history.step(failures.any);
    for (const verdict of this.inquest.step()) this.weigh(verdict);
    const breach = this.invariant?.breach();
    if (breach) this.report('near miss', breach);
    for (const state of world.frame) {
      // A new boot is a new trip, whose positions start again.
      if (this.conducts.get(state.sender)?.boot !== state.boot) this.begin(state);
      const conduct = this.conducts.get(state.sender) as Conduct;
      if (state.speedMps > 0) conduct.movedS = world.nowS;
      const limit = conduct.brokenLimit(state);
      if (limit) this.report('limits', `${state.name} is ${limit}`);
      if (state.authorityM !== undefined) {
        const overreach = conduct.overreach(state);
        if (overreach) this.report('authority', `${state.name} ${overreach}`);
      } else if (conduct.trespasses(state, failures))
        this.report('ungranted entry', `${state.name} at ${state.positionM.toFixed(1)} m`);
    }
  }

  private begin(state: State): void {
    const { sender } = state;
    this.conducts.set(sender, new Conduct(this.wire.of(sender) as Dossier, this.world.junction.rules, state));
  }

  private weigh(verdict: Verdict): void {
    const { finding, excuse, reasoning, timeS, ids, vehicles } = verdict;
    this.verdicts.push(verdict);
    // Bodies pass through each other here, and no agent is built for that, so wrecks are taken away.
    for (const vehicle of vehicles) this.world.tow(vehicle);
    if (excuse) return;
    const names = ids.map((id) => vehicles.find(({ vin }) => vin === id)?.name ?? id);
    const why =
      this.world.junction.rules.failSafe && vehicles.length === 2 ? '' : `: ${finding}; ${reasoning}`;
    this.violations.push({ kind: 'collision', timeS, detail: `${names.join(' and ')}${why}` });
  }
}

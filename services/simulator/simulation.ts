/** One run of a scenario in virtual time. Programs, the command line, studies and fault runs all come in here. */
import { ID_PATTERN, UNHEARD_AFTER_S } from '../../protocol/limits.js';
import type { Detection, Message, State } from '../../protocol/messages.js';
import { isNegotiation } from '../../protocol/topics.js';
import { POLICY_NAMES } from '../manager/policies/names.js';
import type { PolicyFactory } from '../manager/policies/policy.js';
import type { Summary, Trip } from '../monitor/measures.js';
import { InputError, RunError } from '../runtime/errors.js';
import { checkScenario } from '../scenario/check.js';
import { hint, quoted } from '../scenario/files/wording.js';
import { inCaseOf } from '../scenario/letter-case.js';
import { resolveSetup, type Overrides } from '../scenario/resolve.js';
import type { Scenario } from '../scenario/schema.js';
import { inPlace, validate } from '../scenario/validate.js';
import type { Walker } from '../scenario/walkers.js';
import { Console, type SimulatedObstacle } from './console.js';
import { Journal } from './journal.js';
import { ManagerHost } from './manager-host.js';
import { memoryStore } from './memory-store.js';
import {
  cutSchema,
  optionsSchema,
  restartSchema,
  type RestartOptions,
  type SimulatedPedestrian,
  type SimulatedVehicle,
  type SimulationOptions,
} from './options.js';
import type { VirtualVehicle } from './virtual-vehicle.js';
import { World, type Equipment } from './world.js';

/** With vehicles waiting and no trip ended for this long, the run is given up as gridlock. */
export const GRIDLOCK_S = 600;

/**
 * What PAIM's own tools need beyond the public options.
 * @internal
 */
export interface Taps {
  readonly overrides?: Overrides;
  /** Policies from files, by name. */
  readonly policies?: Record<string, PolicyFactory>;
  /** The manager will never be restarted, so it need not store its state. */
  readonly uninterrupted?: boolean;
  /** The caller starts its own managers and fleets. */
  readonly unpopulated?: boolean;
  /** In place of the scenario's people. */
  readonly walkers?: Iterable<Walker>;
  /** The vehicles and people on the road, in their true places. */
  onFrame?(timeS: number, states: readonly State[], people: readonly Detection[]): void;
  onTrip?(trip: Trip): void;
  /** Sees each message as it is sent. */
  onMessage?(topic: string, message: Message, timeS: number): void;
}

/** @internal */
export interface Outcome extends Pick<Journal, 'firstCollision' | 'policyFault' | 'warnings'> {
  readonly summary: Summary;
  /** Every vehicle got through. */
  readonly drained: boolean;
}

function nameOf({ name }: PolicyFactory): string {
  const taken = [...POLICY_NAMES, 'policy', 'default'].includes(name.toLowerCase());
  return ID_PATTERN.test(name) && !taken ? name : 'custom';
}

export class Simulation {
  /** @internal */
  readonly world: World;
  /** @internal */
  readonly journal: Journal;
  private readonly host: ManagerHost | undefined;
  private readonly console: Console;
  private readonly policyNames: readonly string[];
  private readonly taps: Taps;
  private messages = 0;

  /** `scenario` is the content of a scenario file. Throws an error that names the field if anything is wrong. */
  constructor(scenario: Scenario, options?: SimulationOptions);
  /** @internal */
  constructor(scenario: Scenario, options: SimulationOptions, taps: Taps);
  constructor(scenario: Scenario, options: SimulationOptions = {}, taps: Taps = {}) {
    const checked = inPlace('scenario', () => checkScenario(scenario));
    inPlace('options', () => validate(optionsSchema, options));
    const {
      flow,
      durationS,
      seed,
      platoonSize,
      exclusive,
      arrivals,
      body,
      failSafe,
      pedestrians,
      makeBody,
      policy: given,
    } = options;
    const { loss = 0, duplicate = 0, latencyMs = 0, jitterMs = 0 } = options;
    const policies = typeof given === 'function' ? { [nameOf(given)]: given } : taps.policies;
    this.taps = taps;
    this.policyNames = [...POLICY_NAMES, ...Object.keys(policies ?? {})];
    const named = typeof given === 'function' ? nameOf(given) : (given ?? checked.policy);
    const policy = named === undefined ? undefined : this.policyNamed(named);
    const overrides = {
      flowVehPerHPerLane: flow,
      durationS,
      seed,
      platoonSize,
      exclusive,
      body,
      failSafe,
      pedestrians,
      policy,
    };
    const setup = resolveSetup(checked, { ...overrides, arrivals: arrivals?.slice(), ...taps.overrides });

    const world = (this.world = new World(setup, { loss, duplicate, latencyMs, jitterMs }, taps.walkers));
    this.journal = new Journal(world, options, taps.onTrip);
    world.network.onPublish = (topic, message) => {
      if (message.type !== 'state' && isNegotiation(message.type)) this.messages++;
      taps.onMessage?.(topic, message, world.network.nowS);
    };
    if (makeBody) {
      world.equip = ({ name: id, course }): Equipment | undefined => {
        const { lengthM, widthM, wheelbaseM } = course.vehicleClass;
        const made = makeBody({ id, lengthM, widthM, wheelbaseM });
        if (made === undefined) return undefined;
        const lacks = (['enter', 'read', 'drive'] as const).find(
          (name) => typeof made?.[name] !== 'function',
        );
        if (lacks) throw new InputError(`options: makeBody: the body of ${quoted(id)} has no ${lacks}()`);
        return { body: made, real: true };
      };
    }
    if (!taps.unpopulated) {
      const store = taps.uninterrupted ? undefined : memoryStore();
      this.host = new ManagerHost(world, { policies, store, publishesStatus: taps.onMessage !== undefined });
      world.startFleet();
    }
    this.console = new Console(world, this.host);
  }

  /** On the arrivals' clock. */
  get timeS(): number {
    return Math.max(0, this.world.nowS);
  }

  /** Demand has ended and the road is empty, or else no trip has ended for ten minutes. */
  get done(): boolean {
    return this.world.drained || this.world.nowS - this.journal.progressAtS >= GRIDLOCK_S;
  }

  /** Those on the road, where they truly are. */
  get vehicles(): SimulatedVehicle[] {
    return this.world.frame
      .filter(({ phase }) => phase !== 'left')
      .map(({ name: id, xM, yM, headingRad, speedMps, lengthM, widthM, positionM, phase, committed }) => {
        return { id, xM, yM, headingRad, speedMps, lengthM, widthM, positionM, phase, committed };
      });
  }

  /** Those at a kerb or on a crossing. */
  get pedestrians(): SimulatedPedestrian[] {
    return this.world.people.map(({ id, xM, yM, headingRad, speedMps, lengthM, widthM }) => {
      return { id, xM, yM, headingRad, speedMps, lengthM, widthM };
    });
  }

  /** Goes on by 0.1 s. The first step also runs the seconds before time 0, in which the manager takes office. */
  step(): void {
    const { world, journal } = this;
    do {
      this.host?.tick();
      world.step();
      const { vehicles, frame, people, nowS } = world;
      if (vehicles.length === 0 && (people.length === 0 || people.some(({ speedMps }) => speedMps > 0)))
        journal.progressAtS = nowS;
      if (frame.length + people.length > 0) this.taps.onFrame?.(nowS, frame, people);
      journal.deliver();
    } while (world.nowS <= 0);
  }

  /** Of the trips that have ended so far. */
  summary(): Summary {
    const { world, messages } = this;
    const { setup } = world;
    const due = (timeS: number): boolean => this.done || timeS <= world.nowS;
    let offered = world.laps;
    if (world.drained) offered += world.fleets.reduce((sum, { fleet }) => sum + fleet.offered, 0);
    else {
      for (const { timeS } of setup.arrivals()) {
        if (!due(timeS)) break;
        offered++;
      }
    }
    const durationS = this.done ? setup.durationS : Math.min(setup.durationS, this.timeS);
    const policy = this.host?.latest.manager.policy ?? setup.policy;
    return world.measures.summary({ policy, offered, startS: 0, durationS, messages });
  }

  /** Swaps the running policy. */
  setPolicy(name: string): void {
    this.host?.command('setPolicy', this.policyNamed(name));
  }

  /** The vehicle brakes as hard as it can, says so, and stays where it stops. */
  breakDown(id: string): void {
    this.onRoad(id).breakDown();
  }

  /** Puts a vehicle that has broken down back in service. */
  repair(id: string): void {
    this.onRoad(id).repair();
  }

  /** The emergency stop. It holds until `resume`, and needs no manager. */
  stopAll(): void {
    this.console.stop();
  }

  resume(): void {
    this.console.resume();
    this.journal.progressAtS = this.world.nowS;
  }

  /** Marks a rectangle that no vehicle may touch, until `clear`. It waits for a manager to be in office. */
  block(obstacle: SimulatedObstacle): void {
    this.console.block(obstacle);
  }

  /** The vehicle's agent dies without a word. A built-in body brakes to a halt; yours gets no more commands. */
  killAgent(id: string): void {
    this.onRoad(id).killAgent();
  }

  /** The vehicle neither hears nor is heard for this long. */
  cutRadio(id: string, forS: number): void {
    inPlace('cutRadio', () => validate(cutSchema, { forS }));
    const { client } = this.onRoad(id);
    // Messages go at whole ticks, and the cut covers the tick at which it ends.
    if (forS > 0) client.cutUntilS = Math.max(client.cutUntilS, this.world.nowS + forS + 1e-6);
  }

  /** Removes an obstacle, or tows a vehicle away. If its agent is dead, an operator also tells the manager that it has gone. */
  clear(id: string): void {
    if (this.console.clear(id)) return void (this.journal.progressAtS = this.world.nowS);
    const vehicle = this.world.vehicle(id) ?? this.journal.unmourned.get(id) ?? this.onRoad(id);
    this.world.tow(vehicle);
    this.journal.progressAtS = this.world.nowS;
    this.journal.unmourned.delete(id);
    // A manager refuses to clear a vehicle that it has just heard.
    if (vehicle.dead && vehicle.real) this.host?.command('clear', vehicle.vin, 2 * UNHEARD_AFTER_S);
  }

  /** The manager crashes, and a new one starts `downS` later. */
  restartManager(options: RestartOptions = {}): void {
    inPlace('restartManager', () => validate(restartSchema, options));
    this.host?.restart(options);
  }

  /** @internal */
  finish(): Outcome {
    while (!this.done) this.step();
    const { firstCollision, policyFault, warnings } = this.journal;
    return { summary: this.summary(), drained: this.world.drained, firstCollision, policyFault, warnings };
  }

  private policyNamed(written: string): string {
    const name = inCaseOf(String(written), this.policyNames);
    if (this.policyNames.includes(name)) return name;
    throw new InputError(`policy: there is no ${quoted(name)}; ${hint(name, this.policyNames)}`);
  }

  private onRoad(id: string): VirtualVehicle {
    const vehicle = this.world.vehicles.find(({ name, onRoad }) => name === id && onRoad);
    if (vehicle) return vehicle;
    throw new InputError(`id: no vehicle ${quoted(String(id))} is on the road at ${this.timeS.toFixed(1)} s`);
  }
}

/**
 * Runs a scenario to its end. If a policy fails, the manager carries on with another; the figures would then be
 * that one's, so this throws instead of returning them.
 */
export function simulate(scenario: Scenario, options: SimulationOptions = {}): Summary {
  const run = new Simulation(scenario, options, { uninterrupted: true });
  while (!run.done && run.journal.policyFault === undefined) run.step();
  if (run.journal.policyFault !== undefined) throw new RunError(run.journal.policyFault);
  return run.summary();
}

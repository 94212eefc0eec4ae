import { expect } from 'vitest';
import type { Turn } from '../../protocol/junction.js';
import type { Message, MessageOf, MessageType, State } from '../../protocol/messages.js';
import type { ManagerEvent } from '../../services/manager/events.js';
import type { Trip } from '../../services/monitor/measures.js';
import { resolveSetup } from '../../services/scenario/resolve.js';
import type { Scenario } from '../../services/scenario/schema.js';
import { Checkers } from '../../services/simulator/faults/checkers.js';
import { PERFECT_NETWORK, type NetworkFaults } from '../../services/simulator/network.js';
import { World, type ManagerSettings } from '../../services/simulator/world.js';
import type { VehicleEvent } from '../../services/vehicle/events.js';

export type Car = [name: string, timeS: number, approach: string, turn?: Turn, vehicleClass?: string];

export interface RoadOptions {
  scenario?: Partial<Scenario>;
  network?: Partial<NetworkFaults>;
  manager?: ManagerSettings;
  policy?: string;
}

/** `count` cars in one lane, named prefix1, prefix2 and so on. */
export function convoy(
  prefix: string,
  count: number,
  approach: string,
  turn: Turn = 'straight',
  everyS = 1.1,
  fromS = 0,
): Car[] {
  return Array.from({ length: count }, (_, i) => [`${prefix}${i + 1}`, fromS + i * everyS, approach, turn]);
}

/** A simulated junction with named cars, watched by the fault runs' checkers. */
export class Road {
  readonly world: World;
  readonly checkers: Checkers;
  readonly wire: Message[] = [];
  readonly trips = new Map<string, Trip>();
  readonly history = new Map<string, State[]>();
  readonly managerEvents: ManagerEvent[] = [];
  readonly vehicleEvents: (VehicleEvent & { name: string })[] = [];

  /** With no cars, the scenario's own demand drives. */
  constructor(cars: Car[], { scenario, network, manager, policy }: RoadOptions = {}) {
    const arrivals = cars.map(([id, timeS, approach, turn = 'straight', kind]) => ({
      id,
      timeS,
      approach,
      turn,
      class: kind,
    }));
    const demand = cars.length > 0 ? { demand: { arrivals } } : {};
    const setup = resolveSetup({ version: 1, ...scenario, ...demand }, { policy });
    const world = (this.world = new World(setup, { ...PERFECT_NETWORK, ...network }));
    this.checkers = new Checkers(world);
    const check = world.network.onPublish;
    world.network.onPublish = (topic, message, from) => {
      if (message.type !== 'state') this.wire.push(message);
      check?.(topic, message, from);
    };
    world.measures.onTrip = (trip) => this.trips.set(trip.name, trip);
    world.onManagerEvent = (event) => this.managerEvents.push(event);
    world.onVehicleEvent = (event, { name }) => this.vehicleEvents.push({ ...event, name });
    world.startManager({ fresh: true, ...manager });
    world.startFleet();
  }

  get status() {
    const { manager, client } = this.world.managers.find((each) => each.manager.role === 'active')!;
    return manager.status(client.nowS)!;
  }

  car(name: string) {
    return this.world.vehicle(name)!;
  }

  /** Its last true State on the road. */
  state(name: string) {
    return this.history.get(name)?.at(-1) as State;
  }

  sent<Type extends MessageType>(type: Type) {
    return this.wire.filter((message): message is MessageOf<Type> => message.type === type);
  }

  /** The ids of the plans that were sent for a car. */
  plansFor(name: string) {
    const plans = this.sent('confirm').flatMap((confirm) => confirm.plans);
    return [
      ...new Set(
        plans.filter(({ vin }) => vin === this.state(name).sender).map((plan) => plan.reservationId),
      ),
    ];
  }

  hardestBraking(name: string) {
    const states = this.history.get(name)!;
    return Math.max(...states.slice(1).map((state, i) => (states[i].speedMps - state.speedMps) * 10));
  }

  run(forS: number) {
    const endS = this.world.nowS + forS;
    this.until(() => this.world.nowS >= endS - 1e-6, forS + 1);
  }

  until(condition: () => unknown, withinS = 300) {
    const limitS = this.world.nowS + withinS;
    while (!condition()) {
      if (this.world.nowS > limitS) throw new Error(`not within ${withinS} s: ${condition}`);
      this.world.step();
      this.checkers.inspect();
      for (const state of this.world.frame) {
        if (!this.history.has(state.name)) this.history.set(state.name, []);
        this.history.get(state.name)!.push(state);
      }
    }
  }

  expectSafe() {
    expect(this.checkers.violations).toEqual([]);
  }

  /** Runs until the road is empty, and expects that nothing unsafe happened on the way. */
  drain() {
    this.until(() => this.world.drained, 900);
    this.expectSafe();
    return this;
  }
}

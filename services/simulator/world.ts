/** Managers, fleets and a monitor on one virtual clock and network. Whoever holds it may break things between steps. */
import { BODIES } from '../../protocol/body.js';
import { Junction } from '../../protocol/geometry/junction.js';
import type { JunctionSpec } from '../../protocol/junction.js';
import { TICK_S } from '../../protocol/limits.js';
import type { Detection, MessageOf, State } from '../../protocol/messages.js';
import { DEFAULT_JUNCTION_ID, Topics } from '../../protocol/topics.js';
import { Fleet, type Launch } from '../fleet/fleet.js';
import type { ManagerEvent } from '../manager/events.js';
import { Manager, type ManagerOptions } from '../manager/manager.js';
import { Measures } from '../monitor/measures.js';
import { dropOldest } from '../runtime/bounded.js';
import { seededRandom } from '../runtime/random.js';
import type { Arrival, Setup } from '../scenario/setup.js';
import { walkersOf, type Walker } from '../scenario/walkers.js';
import type { Body } from '../vehicle/body/body.js';
import { bodyOn } from '../vehicle/body/virtual-body.js';
import type { VehicleEvent } from '../vehicle/events.js';
import { randomLaps } from '../vehicle/tour/itinerary.js';
import { Client, Network, PERFECT_NETWORK, TRUE_CLOCK, type Clock, type NetworkFaults } from './network.js';
import { VirtualRoadside } from './virtual-roadside.js';
import { VirtualVehicle } from './virtual-vehicle.js';

/** Demand starts at time 0. The world starts earlier, so that a manager is in office by then. */
const WARM_UP_S = 8;
const NOBODY: readonly Detection[] = [];
const STEPS_PER_S = Math.round(1 / TICK_S);

export interface VirtualManager {
  readonly id: string;
  readonly store: ManagerOptions['store'];
  readonly manager: Manager;
  readonly client: Client;
}

export interface VirtualFleet {
  readonly id: string;
  readonly fleet: Fleet;
  readonly client: Client;
  /** Those that it vouches for, and that die with it. */
  readonly vehicles: Set<VirtualVehicle>;
}

/** A body in place of the built-in one. A real vehicle is measured on its approach, and no fleet vouches for it. */
export interface Equipment {
  readonly body: Body;
  readonly real: boolean;
}

export type ManagerSettings = Partial<
  Pick<ManagerOptions, 'store' | 'fresh' | 'policies' | 'publishesStatus'>
> & {
  readonly clock?: Clock;
  /** Of its machine. */
  readonly name?: string;
};

/** Geometry takes longer to work out than a short run takes, so runs share it. */
const junctions = new Map<string, Junction>();
const JUNCTIONS_KEPT = 96;

function junctionOf(spec: JunctionSpec): Junction {
  const key = JSON.stringify(spec);
  const junction = junctions.get(key) ?? new Junction(spec);
  junctions.set(key, junction);
  dropOldest(junctions, JUNCTIONS_KEPT);
  return junction;
}

export class World {
  readonly junction: Junction;
  readonly topics = new Topics(DEFAULT_JUNCTION_ID);
  readonly network: Network;
  readonly measures: Measures;
  /** Only on a junction that has a roadside unit. */
  readonly roadside: VirtualRoadside | undefined;
  managers: VirtualManager[] = [];
  fleets: VirtualFleet[] = [];
  vehicles: VirtualVehicle[] = [];
  /** The vehicles on the road after the last step, as they truly are. */
  frame: State[] = [];
  /** Trips that have begun at the seam of a return road. */
  laps = 0;
  newVehicleClock: (order: Launch) => Clock = () => TRUE_CLOCK;
  equip: ((order: Launch) => Equipment | undefined) | undefined;
  onManagerEvent: ((event: ManagerEvent, from: VirtualManager) => void) | undefined;
  onVehicleEvent: ((event: VehicleEvent, from: VirtualVehicle) => void) | undefined;
  private steps = -WARM_UP_S * STEPS_PER_S;
  private boots = 0;
  private readonly operator: Client;

  constructor(
    readonly setup: Setup,
    faults: NetworkFaults = PERFECT_NETWORK,
    walkers: Iterable<Walker> = walkersOf(setup),
  ) {
    this.junction = junctionOf(setup.junction);
    this.network = new Network(faults, seededRandom(setup.seed, 'network'));
    this.network.nowS = this.nowS;
    this.operator = new Client(this.network, TRUE_CLOCK);
    this.roadside =
      setup.junction.roadside && new VirtualRoadside(this.network, this.topics, this.junction, walkers);
    this.measures = new Measures(
      this.junction,
      ({ sender }) => (this.vehicle(sender) as VirtualVehicle).wantedAtS,
    );
  }

  get nowS(): number {
    return this.steps / STEPS_PER_S;
  }

  /** Those at a kerb or on a crossing after the last step. */
  get people(): readonly Detection[] {
    return this.roadside?.crowd.bodies ?? NOBODY;
  }

  get drained(): boolean {
    if (this.roadside?.crowd.drained === false) return false;
    return this.fleets.every(({ fleet }) => fleet.drained) && this.vehicles.every(({ left }) => left);
  }

  get activeManager(): VirtualManager | undefined {
    return this.managers.find(({ manager, client }) => manager.holdsLease(client.nowS));
  }

  /** By VIN or by name. */
  vehicle(key: string): VirtualVehicle | undefined {
    const { vehicles } = this;
    return vehicles.find(({ vin }) => vin === key) ?? vehicles.find(({ name }) => name === key);
  }

  startManager({ clock = TRUE_CLOCK, name = 'host', ...settings }: ManagerSettings = {}): VirtualManager {
    const { policy, exclusive, flows, signalPlan } = this.setup;
    const client = new Client(this.network, clock, name, true);
    const id = `manager-${++this.boots}`;
    const manager: Manager = new Manager({
      ...settings,
      id,
      topics: this.topics,
      junction: this.junction,
      port: client,
      policy,
      exclusive,
      flows,
      signalPlan,
      onEvent: (event) => this.onManagerEvent?.(event, started),
    });
    const started = { id, store: settings.store, manager, client };
    client.core = manager;
    manager.start();
    this.managers.push(started);
    return started;
  }

  killManager(victim: VirtualManager): void {
    victim.client.close();
    this.managers = this.managers.filter((other) => other !== victim);
  }

  /** Arrival times are true times. */
  startFleet(
    id = 'fleet',
    arrivals: Iterable<Arrival> = this.setup.arrivals(),
    boot = ++this.boots,
  ): VirtualFleet {
    const { topics, junction, nowS } = this;
    const client = new Client(this.network, TRUE_CLOCK, id);
    const launch = (order: Launch): void => this.launch(order, started, boot);
    const fleet = new Fleet({ id, boot, topics, junction, port: client, arrivals, startsInS: -nowS, launch });
    const started: VirtualFleet = { id, fleet, client, vehicles: new Set() };
    client.core = fleet;
    fleet.start(nowS);
    this.fleets.push(started);
    return started;
  }

  killFleet(victim: VirtualFleet): void {
    for (const { vin, client } of victim.vehicles) {
      this.measures.forget(vin);
      client.close();
    }
    victim.client.close();
    this.vehicles = this.vehicles.filter((vehicle) => !victim.vehicles.has(vehicle));
    this.fleets = this.fleets.filter((other) => other !== victim);
  }

  /** Takes a vehicle off the road before the end of its trip. */
  tow(vehicle: VirtualVehicle): void {
    vehicle.remove();
    this.measures.forget(vehicle.vin);
  }

  /** Sends an operator's command once, over the same network as everything else. */
  command(action: MessageOf<'command'>['action'], argument = ''): void {
    this.operator.publish(this.topics.command, this.commandOf(action, argument));
  }

  commandOf(action: MessageOf<'command'>['action'], argument: string): MessageOf<'command'> {
    const active = this.managers.find(({ manager }) => manager.role === 'active');
    const timeS = active?.client.nowS ?? this.nowS;
    return { type: 'command', sender: 'operator', boot: 1, seq: ++this.boots, timeS, action, argument };
  }

  step(): void {
    this.steps++;
    const { network, nowS } = this;
    network.runUntil(nowS);
    for (const { fleet } of this.fleets) fleet.tick(nowS);
    this.frame = [];
    let finished = false;
    for (const vehicle of this.vehicles) {
      const state = vehicle.tick();
      if (state) this.frame.push(state);
      else finished ||= vehicle.finished;
    }
    this.roadside?.step(nowS, this.frame);
    network.runUntil(nowS);
    for (const { manager, client } of this.managers) if (!client.paused) manager.tick(client.nowS);
    network.runUntil(nowS);
    this.measures.observe(nowS, this.frame, this.people);
    if (finished) this.sweep();
  }

  private sweep(): void {
    for (const vehicle of this.vehicles) {
      if (!vehicle.finished) continue;
      vehicle.client.close();
      for (const { vehicles } of this.fleets) vehicles.delete(vehicle);
    }
    this.vehicles = this.vehicles.filter(({ finished }) => !finished);
  }

  private launch(order: Launch, { fleet, vehicles }: VirtualFleet, boot: number): void {
    const { vin, name, course } = order;
    const declared = course.vehicleClass.body;
    const { body, real } = this.equip?.(order) ?? {
      body: bodyOn(course, declared, seededRandom(this.setup.seed, `body/${name}`)),
      real: false,
    };
    const vehicle: VirtualVehicle = new VirtualVehicle({
      ...order,
      vin: real ? `vehicle-${++this.boots}` : vin,
      boot,
      topics: this.topics,
      junction: this.junction,
      client: new Client(this.network, this.newVehicleClock(order), name),
      body,
      real,
      figures: real ? declared : (declared ?? BODIES.ideal),
      measure: real,
      itinerary: order.laps && randomLaps(order.laps, name),
      platoonSize: this.setup.platoonSize,
      onEvent: (event) => {
        if (event.type === 'entered') fleet.entered(vin);
        if (event.type === 'left') fleet.left(vin);
        if (event.type === 'lap') this.laps++;
        this.onVehicleEvent?.(event, vehicle);
      },
    });
    if (real) fleet.disown(vin);
    else vehicles.add(vehicle);
    this.vehicles.push(vehicle);
  }
}

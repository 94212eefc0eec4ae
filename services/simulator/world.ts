/** Managers, fleets and a monitor on one virtual clock and network. Whoever holds it may break things between steps. */
import { Junction } from '../../protocol/geometry/junction.js';
import { TICK_S } from '../../protocol/limits.js';
import type { MessageOf, State } from '../../protocol/messages.js';
import { DEFAULT_JUNCTION_ID, Topics } from '../../protocol/topics.js';
import type { ManagerEvent } from '../manager/events.js';
import { Manager, type ManagerOptions } from '../manager/manager.js';
import { Measures } from '../monitor/measures.js';
import { seededRandom } from '../runtime/random.js';
import type { Arrival, Setup } from '../scenario/setup.js';
import type { VehicleEvent } from '../vehicle/events.js';
import { Client, Network, PERFECT_NETWORK, TRUE_CLOCK, type Clock, type NetworkFaults } from './network.js';
import { VirtualFleet, type VirtualVehicle } from './virtual-fleet.js';

/** Demand starts at time 0. The world starts earlier, so that a manager is in office by then. */
const WARM_UP_S = 8;
const STEPS_PER_S = Math.round(1 / TICK_S);

export interface VirtualManager {
  readonly manager: Manager;
  readonly client: Client;
}

export type ManagerSettings = Partial<
  Pick<ManagerOptions, 'store' | 'fresh' | 'policies' | 'publishesStatus'>
> & {
  readonly clock?: Clock;
};

export class World {
  readonly topics = new Topics(DEFAULT_JUNCTION_ID);
  readonly network: Network;
  readonly measures: Measures;
  managers: VirtualManager[] = [];
  fleets: VirtualFleet[] = [];
  /** The vehicles on the road after the last step, as they truly are. */
  frame: State[] = [];
  newVehicleClock = (): Clock => TRUE_CLOCK;
  onManagerEvent: ((event: ManagerEvent, from: VirtualManager) => void) | undefined;
  onVehicleEvent: ((event: VehicleEvent, from: VirtualVehicle) => void) | undefined;
  private steps = -WARM_UP_S * STEPS_PER_S;
  private boots = 0;
  private readonly operator: Client;

  constructor(
    readonly setup: Setup,
    faults: NetworkFaults = PERFECT_NETWORK,
    readonly junction = new Junction(setup.junction),
  ) {
    this.network = new Network(faults, seededRandom(setup.seed, 'network'));
    this.network.nowS = this.nowS;
    this.operator = new Client(this.network, TRUE_CLOCK);
    this.measures = new Measures(
      junction,
      ({ sender }) => (this.vehicle(sender) as VirtualVehicle).wantedAtS,
    );
  }

  get nowS(): number {
    return this.steps / STEPS_PER_S;
  }

  get vehicles(): VirtualVehicle[] {
    return this.fleets.flatMap(({ vehicles }) => vehicles);
  }

  get drained(): boolean {
    return this.fleets.every(({ fleet }) => fleet.drained);
  }

  /** By VIN or by name. */
  vehicle(key: string): VirtualVehicle | undefined {
    const { vehicles } = this;
    return vehicles.find(({ vin }) => vin === key) ?? vehicles.find(({ name }) => name === key);
  }

  startManager({ clock = TRUE_CLOCK, ...settings }: ManagerSettings = {}): VirtualManager {
    const { policy, exclusive, flows } = this.setup;
    const client = new Client(this.network, clock);
    const manager: Manager = new Manager({
      ...settings,
      id: `manager-${++this.boots}`,
      topics: this.topics,
      junction: this.junction,
      port: client,
      policy,
      exclusive,
      flows,
      onEvent: (event) => this.onManagerEvent?.(event, started),
    });
    const started = { manager, client };
    client.core = manager;
    manager.start();
    this.managers.push(started);
    return started;
  }

  killManager(victim: VirtualManager): void {
    victim.client.close();
    this.managers = this.managers.filter((other) => other !== victim);
  }

  startFleet(id = 'fleet', arrivals: Iterable<Arrival> = this.setup.arrivals()): VirtualFleet {
    const { network, topics, junction } = this;
    const fleet = new VirtualFleet({
      id,
      boot: ++this.boots,
      network,
      topics,
      junction,
      arrivals,
      platoonSize: this.setup.platoonSize,
      newClock: () => this.newVehicleClock(),
      onEvent: (vehicle, event) => this.onVehicleEvent?.(event, vehicle),
    });
    this.fleets.push(fleet);
    return fleet;
  }

  killFleet(victim: VirtualFleet): void {
    for (const { vin } of victim.vehicles) this.measures.forget(vin);
    victim.kill();
    this.fleets = this.fleets.filter((other) => other !== victim);
  }

  /** Sends an operator's command once, over the same network as everything else. */
  command(action: MessageOf<'command'>['action'], argument = ''): void {
    const active = this.managers.find(({ manager }) => manager.role === 'active');
    const timeS = active?.client.nowS ?? this.nowS;
    this.operator.publish(this.topics.command, {
      type: 'command',
      sender: 'operator',
      boot: 1,
      seq: ++this.boots,
      timeS,
      action,
      argument,
    });
  }

  step(): void {
    this.steps++;
    const { network, nowS } = this;
    network.runUntil(nowS);
    this.frame = [];
    for (const fleet of this.fleets) fleet.tick(this.frame);
    network.runUntil(nowS);
    for (const { manager, client } of this.managers) if (!client.paused) manager.tick(client.nowS);
    network.runUntil(nowS);
    this.measures.observe(nowS, this.frame);
  }
}

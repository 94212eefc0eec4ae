/** A fleet and its agents in virtual time. Each agent has its own client, as it would have its own connection. */
import type { Junction } from '../../protocol/geometry/junction.js';
import type { State } from '../../protocol/messages.js';
import type { Topics } from '../../protocol/topics.js';
import { Fleet, type Launch } from '../fleet/fleet.js';
import type { Arrival } from '../scenario/setup.js';
import { VehicleAgent } from '../vehicle/agent.js';
import type { VehicleEvent } from '../vehicle/events.js';
import { Client, TRUE_CLOCK, type Clock, type Network } from './network.js';

export interface VirtualVehicle {
  readonly vin: string;
  readonly name: string;
  readonly agent: VehicleAgent;
  readonly client: Client;
  /** In true time. */
  readonly wantedAtS: number;
  onRoad: boolean;
}

export interface VirtualFleetOptions {
  readonly id: string;
  readonly boot: number;
  readonly network: Network;
  readonly topics: Topics;
  readonly junction: Junction;
  readonly arrivals: Iterable<Arrival>;
  readonly platoonSize: number;
  newClock(): Clock;
  onEvent(vehicle: VirtualVehicle, event: VehicleEvent): void;
}

export class VirtualFleet {
  readonly id: string;
  readonly fleet: Fleet;
  readonly client: Client;
  vehicles: VirtualVehicle[] = [];

  /** Arrival times are true times. */
  constructor(private readonly options: VirtualFleetOptions) {
    const { network } = options;
    this.id = options.id;
    this.client = new Client(network, TRUE_CLOCK);
    this.fleet = new Fleet({
      ...options,
      port: this.client,
      startsInS: -network.nowS,
      launch: (order) => this.launch(order),
    });
    this.client.core = this.fleet;
    this.fleet.start(network.nowS);
  }

  /** Steps every agent, and adds those on the road to the frame. */
  tick(frame: State[]): void {
    this.fleet.tick(this.client.nowS);
    let finished = false;
    for (const vehicle of this.vehicles) {
      const { agent } = vehicle;
      const wasOnRoad = vehicle.onRoad;
      agent.tick(vehicle.client.nowS);
      if (wasOnRoad || vehicle.onRoad) frame.push(agent.state as State);
      else if (agent.finished) {
        vehicle.client.close();
        finished = true;
      }
    }
    if (finished) this.vehicles = this.vehicles.filter(({ client }) => !client.closed);
  }

  /** The process dies, and its vehicles with it. */
  kill(): void {
    for (const { client } of [this, ...this.vehicles]) client.close();
    this.vehicles = [];
  }

  private launch({ vin, name, course, wantedAtS }: Launch): void {
    const { network, topics, junction, platoonSize, boot } = this.options;
    const client = new Client(network, this.options.newClock());
    const onEvent = (event: VehicleEvent): void => {
      if (event.type === 'entered') this.fleet.entered(vin);
      if (event.type === 'left') this.fleet.left(vin);
      if (event.type === 'entered' || event.type === 'left') vehicle.onRoad = event.type === 'entered';
      this.options.onEvent(vehicle, event);
    };
    const agent = new VehicleAgent({
      vin,
      name,
      boot,
      topics,
      junction,
      course,
      port: client,
      wantedAtS: client.localS(wantedAtS),
      platoonSize,
      onEvent,
    });
    const vehicle: VirtualVehicle = { vin, name, agent, client, wantedAtS, onRoad: false };
    client.core = agent;
    agent.start();
    this.vehicles.push(vehicle);
  }
}

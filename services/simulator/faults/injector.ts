/** Each fault that a run can suffer. All of them heal by themselves, at the latest when the faulty phase ends. */
import { POLICY_NAMES } from '../../manager/policies/names.js';
import type { SnapshotStore } from '../../manager/state/snapshot.js';
import type { Random } from '../../runtime/random.js';
import type { Arrival } from '../../scenario/setup.js';
import { memoryStore } from '../memory-store.js';
import { PERFECT_NETWORK, type Client, type Clock } from '../network.js';
import type { VirtualManager, World } from '../world.js';

export const FAULTS = [
  'weather',
  'burst',
  'vehicleCut',
  'fleetCut',
  'managerCut',
  'brokerOutage',
  'managerCrash',
  'managerAmnesia',
  'managerPause',
  'vehiclePause',
  'fleetCrash',
  'policySwap',
  'hold',
  'withdrawal',
] as const;
export type Fault = (typeof FAULTS)[number];

/** Unix time, so that fault runs meet the same rounding as real ones. */
const UNIX_TIME_S = 1.8e9;
/** Two clocks then differ by at most twice this, which is within what vehicles allow for. */
const MOST_DRIFT = 4e-4;

interface Host {
  store: SnapshotStore;
  readonly clock: Clock;
  running: VirtualManager | undefined;
}

export class Injector {
  readonly log: string[] = [];
  private cures: { atS: number; cure(): void }[] = [];
  private readonly hosts: Host[] = [];
  private readonly demand = new Map<string, Arrival[]>();

  /** Starts a manager, perhaps a standby, and one fleet or one for each arm. */
  constructor(
    private readonly world: World,
    private readonly random: Random,
  ) {
    world.newVehicleClock = () => this.clock(this.between(-1e4, 1e4));
    const first: Host = { store: memoryStore(), clock: this.clock(0), running: undefined };
    const second: Host = {
      store: memoryStore(),
      clock: this.clock(this.between(-30, 30)),
      running: undefined,
    };
    this.hosts.push(first, ...this.pick([[], [], [second], [{ ...first }]]));
    first.running = world.startManager({ ...first, fresh: true });
    for (const host of this.hosts.slice(1)) this.after(5, () => (host.running = world.startManager(host)));

    const perArm = random() < 0.5;
    for (const arrival of world.setup.arrivals()) {
      const id = perArm ? `fleet-${arrival.approach}` : 'fleet';
      this.demand.set(id, [...(this.demand.get(id) ?? []), arrival]);
    }
    for (const [id, arrivals] of this.demand) world.startFleet(id, arrivals);
  }

  between(low: number, high: number): number {
    return low + (high - low) * this.random();
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[Math.floor(this.random() * items.length)];
  }

  /** Ends the faults whose time is up, or all of them. */
  heal(all: boolean): void {
    const due = this.cures.filter(({ atS }) => all || atS <= this.world.nowS);
    this.cures = this.cures.filter((cure) => !due.includes(cure));
    for (const { cure } of due) cure();
    if (all) this.world.network.faults = PERFECT_NETWORK;
  }

  inject(fault: Fault): void {
    const forS = this.pick([this.between(0.2, 2), this.between(2, 8), this.between(8, 30)]);
    const target = this.apply(fault, forS);
    if (target !== undefined)
      this.log.push(`${this.world.nowS.toFixed(1)} s: ${fault} ${target} (${forS.toFixed(1)} s)`);
  }

  /** Returns what it hit, or undefined if there was nothing to hit. */
  private apply(fault: Fault, forS: number): string | undefined {
    const { world } = this;
    const { network } = world;
    const vehicle = this.pick(world.vehicles);
    const fleet = this.pick(world.fleets);
    const host =
      this.hosts.find(({ running }) => running?.manager.role === 'active') ?? this.pick(this.hosts);
    switch (fault) {
      case 'weather':
        network.faults = {
          loss: this.pick([0, 0.05, 0.2, 0.3, 0.4, 0.5]),
          duplicate: this.pick([0, 0.1, 0.3]),
          latencyMs: this.pick([0, 0, 20, 20, 50, 100, 100, 250, 600]),
          jitterMs: this.pick([0, 0, 50, 50, 150, 400]),
        };
        return JSON.stringify(network.faults);
      case 'burst':
        for (const { client } of world.vehicles)
          if (this.random() < 0.4) this.cut([client], this.between(0.2, 1.5));
        return 'on many links';
      case 'vehicleCut':
        return vehicle && `${vehicle.vin} ${this.cut([vehicle.client], forS)}`;
      case 'fleetCut':
        return (
          fleet &&
          `${fleet.id} ${this.cut(
            [fleet, ...fleet.vehicles].map(({ client }) => client),
            forS,
          )}`
        );
      case 'managerCut':
        return host.running && this.cut([host.running.client], forS);
      case 'brokerOutage':
        network.outages++;
        network.retained.clear();
        this.after(forS, () => {
          network.outages--;
          for (const { manager } of world.managers) manager.reconnected();
        });
        return 'of everything';
      case 'managerCrash':
      case 'managerAmnesia':
        if (!host.running) return undefined;
        world.killManager(host.running);
        host.running = undefined;
        if (fault === 'managerAmnesia') host.store = memoryStore();
        this.after(forS / 2, () => (host.running = world.startManager(host)));
        return `on host ${this.hosts.indexOf(host)}`;
      case 'managerPause':
        return host.running && this.pause(host.running.client, `on host ${this.hosts.indexOf(host)}`, forS);
      case 'vehiclePause':
        return vehicle && this.pause(vehicle.client, vehicle.vin, forS);
      case 'fleetCrash':
        // A crash empties the road, so too many of them would leave nothing for other faults to hit.
        if (!fleet || this.random() < 0.6) return undefined;
        world.killFleet(fleet);
        this.after(forS, () =>
          world.startFleet(
            fleet.id,
            this.demand.get(fleet.id)?.filter(({ timeS }) => timeS > world.nowS),
          ),
        );
        return fleet.id;
      case 'policySwap': {
        const policy = this.pick(POLICY_NAMES);
        world.command('setPolicy', policy);
        return policy;
      }
      case 'hold':
        world.command('hold');
        this.after(forS, () => world.command('resume'));
        return 'by an operator';
      case 'withdrawal': {
        const holder = this.pick(world.vehicles.filter(({ agent }) => agent.phase === 'confirmed'));
        holder?.agent.withdraw(holder.client.nowS);
        return holder?.vin;
      }
    }
  }

  private clock(offsetS: number): Clock {
    return { offsetS: UNIX_TIME_S + offsetS, drift: this.between(-MOST_DRIFT, MOST_DRIFT) };
  }

  private after(delayS: number, cure: () => void): void {
    this.cures.push({ atS: this.world.nowS + delayS, cure });
  }

  private cut(clients: readonly Client[], forS: number): string {
    const ways = this.pick([['upCuts'], ['downCuts'], ['upCuts', 'downCuts']] as const);
    const change = (by: number): void =>
      clients.forEach((client) => ways.forEach((way) => (client[way] += by)));
    change(1);
    this.after(forS, () => change(-1));
    return ways.join('+');
  }

  private pause(client: Client, name: string, forS: number): string {
    client.pause();
    this.after(forS, () => client.resume());
    return name;
  }
}

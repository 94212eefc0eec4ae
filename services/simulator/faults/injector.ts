/** Each fault that a run can suffer. All of them heal by themselves, at the latest when the faulty phase ends. */
import { BODIES } from '../../../protocol/body.js';
import { LAG_DOUBT } from '../../../protocol/envelope.js';
import type { Launch } from '../../fleet/fleet.js';
import { POLICY_NAMES } from '../../manager/policies/names.js';
import type { SnapshotStore } from '../../manager/state/snapshot.js';
import { seededRandom, type Random } from '../../runtime/random.js';
import type { Arrival } from '../../scenario/setup.js';
import { bodyOn } from '../../vehicle/body/virtual-body.js';
import { memoryStore } from '../memory-store.js';
import { PERFECT_NETWORK, type Client, type Clock } from '../network.js';
import type { Equipment, VirtualManager, World } from '../world.js';
import type { Checkers } from './checkers.js';
import { MISHAPS, remedy } from './mishaps.js';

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
  'clockStep',
  'mishap',
] as const;
/** These need a junction with crossings. */
export const ROADSIDE_FAULTS = [
  'roadsideCrash',
  'roadsideCut',
  'roadsidePause',
  'slowWalker',
  'stepOut',
] as const;
export type Fault = (typeof FAULTS | typeof ROADSIDE_FAULTS)[number];

/** Unix time, so that fault runs meet the same rounding as real ones. */
const UNIX_TIME_S = 1.8e9;
/** Two clocks then differ by at most twice this, which is within what vehicles allow for. */
const MOST_DRIFT = 4e-4;

const MISHAPS_APART_S = 20;
const TOWED_AFTER_S = 6;

interface Host {
  store: SnapshotStore;
  /** What a process that starts now takes for the time. One that runs keeps its own steady clock. */
  clock: Clock;
  running: VirtualManager | undefined;
}

export class Injector {
  readonly log: string[] = [];
  private cures: { atS: number; cure(): void }[] = [];
  private nextMishapS = 0;
  private readonly hosts: Host[] = [];
  private readonly demand = new Map<string, Arrival[]>();

  /** Starts a manager, perhaps a standby, and one fleet or one for each arm. */
  constructor(
    private readonly world: World,
    private readonly checkers: Checkers,
    private readonly random: Random,
  ) {
    const realShare = this.pick([0, 0, 0.1, 0.5, 1]);
    world.equip = (order) => this.equip(order, realShare);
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
    const { network, roadside } = world;
    const crossing = this.pick(world.junction.crossings);
    const vehicle = this.pick(world.vehicles.filter(({ dead }) => !dead));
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
      case 'managerCut': {
        if (!host.running) return undefined;
        const ways = this.cut([host.running.client], forS);
        this.after(forS, () => this.reconnect());
        return ways;
      }
      case 'brokerOutage':
        network.outages++;
        if (!this.hangsOnBroker()) network.retained.clear();
        this.after(forS, () => {
          network.outages--;
          this.reconnect();
        });
        return 'of everything';
      case 'managerCrash':
      case 'managerAmnesia':
      case 'clockStep':
        if (!host.running) return undefined;
        if (network.retained.size === 0 && this.losesVehicles(fault, host)) return undefined;
        if (fault === 'clockStep') {
          const stepS = this.pick([0.3, 1, 2, 8, 3600]) * this.between(-1, 1);
          host.clock = { ...host.clock, offsetS: host.clock.offsetS + stepS };
        }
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
            // A boot number comes from the wall clock, which may have stepped either way.
            Math.floor(this.between(1e3, 1e9)),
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
        const holder = this.pick(
          world.vehicles.filter(({ agent, dead }) => !dead && agent.phase === 'confirmed'),
        );
        holder?.agent.withdraw(holder.client.nowS);
        return holder?.vin;
      }
      case 'roadsideCrash':
        if (!roadside?.client) return undefined;
        roadside.kill();
        this.after(forS, () => roadside.start(this.clock(this.between(-1e4, 1e4))));
        return 'of the unit';
      case 'roadsideCut':
        return roadside?.client && this.cut([roadside.client], forS);
      case 'roadsidePause':
        return roadside?.client && this.pause(roadside.client, 'of the unit', forS);
      case 'slowWalker':
        roadside?.add(crossing.id, { speedMps: this.between(0.5, 1), reversed: this.random() < 0.5 });
        return crossing?.id;
      case 'stepOut':
        this.checkers.stepOut(crossing.id, this.random() < 0.5);
        return crossing.id;
      case 'mishap': {
        // Most of the road is far from the zone, where little can go wrong, so plan holders are drawn more often.
        const anywhere = this.random() < 0.3;
        const victim = this.pick(
          world.vehicles.filter(
            ({ onRoad, dead, body, agent }) =>
              onRoad &&
              !dead &&
              !body.tampering &&
              agent.phase !== 'broken' &&
              (anywhere || agent.state?.committed),
          ),
        );
        if (!victim || world.nowS < this.nextMishapS) return undefined;
        const mishap = this.pick(MISHAPS);
        this.nextMishapS = world.nowS + this.pick([0, MISHAPS_APART_S, MISHAPS_APART_S]);
        this.checkers.strike(victim, mishap);
        this.after(forS + (victim.body.tampering ? 0 : TOWED_AFTER_S), () => remedy(world, victim));
        return `${mishap} of ${victim.vin} at ${victim.agent.state?.positionM.toFixed(1)} m`;
      }
    }
  }

  private reconnect(): void {
    for (const { manager, client } of this.world.managers) {
      this.world.network.reconnect(client);
      manager.reconnected();
    }
  }

  /**
   * Who is on the road is remembered twice: by a manager, and in the map that the broker retains. If both are lost
   * at once, a silent vehicle is known to nobody, and nothing can be guaranteed. These two keep a run short of that.
   */
  private hangsOnBroker(): boolean {
    const active = this.world.activeManager;
    return (
      !active ||
      active.client.paused ||
      active.client.upCuts + active.client.downCuts > 0 ||
      this.hosts.some(({ store }) => store !== this.hosts[0].store)
    );
  }

  private losesVehicles(fault: Fault, host: Host): boolean {
    return fault === 'managerAmnesia' || this.hosts.some(({ store }) => store !== host.store);
  }

  /** Bodies differ from what they declare, and some real vehicles are measured and found out. */
  private equip({ course, name }: Launch, realShare: number): Equipment {
    const random = seededRandom(this.world.setup.seed, `body/${name}`);
    const declared = course.vehicleClass.body ?? BODIES.ideal;
    const off = (lagS: number): number => lagS * (1 + LAG_DOUBT * (2 * random() - 1));
    const figures = {
      ...declared,
      accelerationLagS: off(declared.accelerationLagS),
      deadTimeS: off(declared.deadTimeS),
      steeringLagS: off(declared.steeringLagS),
    };
    return { body: bodyOn(course, figures, random), real: random() < realShare };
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

/** Sets a scene's processes going, and does to them what each fault says. It draws nothing. */
import { BODIES, watchdogOf } from '../../../protocol/body.js';
import type { Message } from '../../../protocol/messages.js';
import { isNegotiation } from '../../../protocol/topics.js';
import type { Launch } from '../../fleet/fleet.js';
import type { SnapshotStore } from '../../manager/state/snapshot.js';
import { seededRandom } from '../../runtime/random.js';
import type { Arrival } from '../../scenario/setup.js';
import { bodyOn } from '../../vehicle/body/virtual-body.js';
import { memoryStore } from '../memory-store.js';
import { PERFECT_NETWORK, TRUE_CLOCK, type Client, type Clock } from '../network.js';
import type { VirtualVehicle } from '../virtual-vehicle.js';
import type { Equipment, VirtualManager, World } from '../world.js';
import type { Checkers } from './checkers.js';
import type { Operator } from './operator.js';
import { fleetOf, type Fault, type FaultOf, type Scene, type SceneVehicle } from './scene.js';

/** Long enough to cross a resend, and short enough to be believed. */
const LATE_S = 0.65;
const WAYS = { up: ['upCuts'], down: ['downCuts'], both: ['upCuts', 'downCuts'] } as const;

export interface Host {
  readonly name: string;
  store: SnapshotStore;
  /** What a process that starts now takes for the time. One that runs keeps its own steady clock. */
  clock: Clock;
  running: VirtualManager | undefined;
}

function clockOf(pair: readonly [number, number] | undefined): Clock {
  return pair ? { offsetS: pair[0], drift: pair[1] } : TRUE_CLOCK;
}

export class Injector {
  /** Those that found something to hit. */
  readonly applied: Fault[] = [];
  readonly hosts: Host[];
  /** How many negotiation messages have been counted for faults of the kind `message`. */
  messages = 0;
  private cures: { atS: number; cure(): void }[] = [];
  private readonly demand = new Map<string, Arrival[]>();
  private readonly fates = new Map<number, FaultOf<'message'>['fate']>();

  constructor(
    private readonly world: World,
    private readonly checkers: Checkers,
    private readonly operator: Operator,
    scene: Scene,
  ) {
    const cast = new Map(scene.vehicles.map((vehicle) => [vehicle.id, vehicle]));
    world.network.fixLuck(world.setup.seed);
    world.equip = (order) => this.equip(order, cast.get(order.name) as SceneVehicle);
    world.newVehicleClock = ({ name }) => clockOf(cast.get(name)?.clock);
    const stores: SnapshotStore[] = [];
    this.hosts = (scene.hosts ?? [{ clock: undefined, store: 0 }]).map(({ clock, store }, i) => ({
      name: `host:${i}`,
      store: (stores[store] ??= memoryStore()),
      clock: clockOf(clock),
      running: undefined,
    }));
    const [first, ...standbys] = this.hosts;
    first.running = world.startManager({ ...first, fresh: true });
    for (const host of standbys)
      this.cures.push({ atS: 0, cure: () => (host.running = world.startManager(host)) });
    for (const arrival of world.setup.arrivals()) {
      const id = fleetOf(arrival, scene.fleetPerArm);
      this.demand.set(id, [...(this.demand.get(id) ?? []), arrival]);
    }
    for (const [id, arrivals] of this.demand) world.startFleet(id, arrivals);
  }

  /** Ends the faults whose time is up, or all of them. */
  heal(all: boolean): void {
    const due = this.cures.filter(({ atS }) => all || atS <= this.world.nowS + 1e-6);
    if (due.length > 0) this.cures = this.cures.filter((cure) => !due.includes(cure));
    for (const { cure } of due) cure();
    if (all) this.world.network.faults = PERFECT_NETWORK;
  }

  inject(fault: Fault): void {
    if (this.apply(fault)) this.applied.push(fault);
  }

  /** A call-back and its answer are repeated at each tick. To count the first two covers the rest. */
  countMessages(): void {
    const { network } = this.world;
    const repeats = new Map<string, number>();
    const keyOf = (message: Message): string | undefined => {
      if (message.type === 'reject' && message.reason === 'hazard') return message.recipient;
      const declines = message.type === 'vehicleAcknowledge' && message.declinedId !== undefined;
      return declines ? `${message.sender}/${message.declinedId}` : undefined;
    };
    network.intercept ??= (_topic, message, to) => {
      if (!isNegotiation(message.type)) return message;
      const key = keyOf(message);
      if (key && (repeats.set(key, (repeats.get(key) ?? 0) + 1).get(key) as number) > 2) return message;
      const fate = this.fates.get(this.messages++);
      if (fate === 'delayed' || fate === 'doubled') network.postLate(message, to, LATE_S);
      return fate === 'lost' || fate === 'delayed' ? undefined : message;
    };
  }

  /** Returns false if there was nothing to hit. */
  private apply(fault: Fault): boolean {
    const { world } = this;
    const { network } = world;
    switch (fault.kind) {
      case 'weather': {
        const { loss, duplicate, latencyMs, jitterMs } = fault;
        network.faults = { loss, duplicate, latencyMs, jitterMs };
        return true;
      }
      case 'cut':
        return this.cut(fault);
      case 'pause': {
        const [client] = this.clientsOf(fault.of);
        client?.pause();
        this.after(fault.forS, () => client?.resume());
        return client !== undefined;
      }
      case 'outage':
        network.outages++;
        if (!this.hangsOnBroker()) network.retained.clear();
        this.after(fault.forS, () => {
          network.outages--;
          this.reconnect();
        });
        return true;
      case 'crash':
        if (fault.of === 'roadside') return this.crashRoadside(fault);
        return fault.of.startsWith('host:') ? this.crashManager(fault) : this.crashFleet(fault);
      case 'policy':
        world.command('setPolicy', fault.name);
        return true;
      case 'hold':
        world.command('hold');
        this.after(fault.forS, () => world.command('resume'));
        return true;
      case 'withdrawal': {
        const holder = this.alive(fault.of);
        holder?.agent.withdraw(holder.client.nowS);
        return holder !== undefined;
      }
      case 'mishap': {
        const victim = this.alive(fault.of);
        if (!victim?.onRoad) return false;
        this.checkers.strike(victim, fault.mishap);
        this.after(fault.forS, () => this.operator.remedy(victim));
        return true;
      }
      case 'stepOut':
        this.checkers.stepOut(fault.crossingId, fault.reversed);
        return true;
      case 'message':
        this.countMessages();
        this.fates.set(fault.ordinal, fault.fate);
        return true;
    }
  }

  private alive(id: string): VirtualVehicle | undefined {
    return this.world.vehicles.find(({ name, dead }) => name === id && !dead);
  }

  /** A process's own connection comes first. */
  private clientsOf(of: string): Client[] {
    const { fleets, roadside } = this.world;
    const fleet = fleets.find(({ id }) => `fleet:${id}` === of);
    if (fleet) return [fleet, ...fleet.vehicles].map(({ client }) => client);
    const process =
      of === 'roadside' ? roadside : (this.hosts.find(({ name }) => name === of)?.running ?? this.alive(of));
    return process?.client ? [process.client] : [];
  }

  private cut({ of, way, forS }: FaultOf<'cut'>): boolean {
    const clients = this.clientsOf(of);
    const change = (by: number): void => {
      for (const client of clients) for (const cuts of WAYS[way]) client[cuts] += by;
    };
    change(1);
    this.after(forS, () => {
      change(-1);
      if (clients[0]?.manages) this.reconnect();
    });
    return clients.length > 0;
  }

  private crashManager({ of, forS, amnesia = false, clockStepS = 0 }: FaultOf<'crash'>): boolean {
    const { world } = this;
    const host = this.hosts.find(({ name }) => name === of);
    const losesVehicles = amnesia || this.hosts.some(({ store }) => store !== host?.store);
    if (!host?.running || (losesVehicles && !world.network.retained.has(world.topics.map))) return false;
    world.killManager(host.running);
    host.running = undefined;
    host.clock = { ...host.clock, offsetS: host.clock.offsetS + clockStepS };
    if (amnesia) host.store = memoryStore();
    this.after(forS, () => (host.running = world.startManager(host)));
    return true;
  }

  private crashFleet({ of, forS, boot }: FaultOf<'crash'>): boolean {
    const { world } = this;
    const fleet = world.fleets.find(({ id }) => `fleet:${id}` === of);
    if (!fleet) return false;
    world.killFleet(fleet);
    const later = (): Arrival[] | undefined =>
      this.demand.get(fleet.id)?.filter(({ timeS }) => timeS > world.nowS);
    this.after(forS, () => world.startFleet(fleet.id, later(), boot));
    return true;
  }

  private crashRoadside({ forS, clockStepS = 0 }: FaultOf<'crash'>): boolean {
    const { roadside } = this.world;
    if (!roadside?.client) return false;
    const { clock } = roadside.client;
    roadside.kill();
    this.after(forS, () => roadside.start({ ...clock, offsetS: clock.offsetS + clockStepS }));
    return true;
  }

  private reconnect(): void {
    for (const { manager, client } of this.world.managers) {
      this.world.network.reconnect(client);
      manager.reconnected();
    }
  }

  /**
   * Who is on the road is remembered twice: by a manager, and in the map that the broker retains. If both are lost
   * at once, a silent vehicle is known to nobody, and nothing can be guaranteed. So an outage then keeps the map, and
   * a crash that would lose the last record does not happen.
   */
  private hangsOnBroker(): boolean {
    const client = this.checkers.wire.office.holders[0]?.client;
    const sure = client && !client.closed && !client.paused && !client.mute && !client.deaf;
    return !sure || this.hosts.some(({ store }) => store !== this.hosts[0].store);
  }

  private equip(
    { course, name }: Launch,
    { real = false, lags = [1, 1, 1], wheel }: SceneVehicle,
  ): Equipment {
    const declared = course.vehicleClass.body ?? BODIES.ideal;
    const { afterS, playsFallback } = watchdogOf(declared, real);
    const figures = {
      ...declared,
      accelerationLagS: declared.accelerationLagS * lags[0],
      deadTimeS: declared.deadTimeS * lags[1],
      steeringLagS: declared.steeringLagS * lags[2],
      watchdogS: afterS,
      watchdog: playsFallback || wheel === undefined ? ('fallback' as const) : ('brake' as const),
    };
    return {
      body: bodyOn(course, figures, seededRandom(this.world.setup.seed, `body/${name}`), wheel),
      real,
    };
  }

  private after(delayS: number, cure: () => void): void {
    this.cures.push({ atS: Math.max(0, this.world.nowS) + delayS, cure });
  }
}

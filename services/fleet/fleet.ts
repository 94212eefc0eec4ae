/** Turns arrivals into vehicles: picks each one's lane, has its agent launched in time, and vouches for those on the road. */
import { fleetVin } from '../../protocol/fleet-vin.js';
import type { Course } from '../../protocol/geometry/course.js';
import type { Junction } from '../../protocol/geometry/junction.js';
import type { Route } from '../../protocol/geometry/route.js';
import type { Message } from '../../protocol/messages.js';
import type { Core, Port } from '../../protocol/port.js';
import type { Topics } from '../../protocol/topics.js';
import { InputError } from '../runtime/errors.js';
import type { Arrival } from '../scenario/setup.js';

/** An agent is launched this long before its arrival, to connect and set its clock. */
export const LAUNCH_EARLY_S = 3;
/** Further arrivals for a lane wait as plain records until one of these has entered. */
const AGENTS_OUTSIDE_PER_LANE = 4;
/** With this many waiting, later arrivals stay unread in the demand. They keep their times, and none is lost. */
const LONGEST_BACKLOG = 50_000;
const ROSTER_EVERY_S = 0.5;
/** For choosing a lane, how long a vehicle sent into it keeps counting. */
const LANE_MEMORY_S = 8;

export interface Launch {
  readonly vin: string;
  readonly name: string;
  readonly course: Course;
  /** On the fleet's clock. */
  readonly wantedAtS: number;
  readonly laps?: Arrival['laps'];
}

export interface FleetOptions {
  /** A fleet that restarts under the same id declares its earlier vehicles gone. */
  readonly id: string;
  /** Must differ from that of any earlier life under this id. Nothing depends on their order. */
  readonly boot: number;
  readonly topics: Topics;
  readonly junction: Junction;
  readonly port: Port;
  readonly arrivals: Iterable<Arrival>;
  /** How long after `start` the demand begins. */
  readonly startsInS?: number;
  launch(order: Launch): void;
}

interface LaneQueue {
  readonly waiting: Omit<Launch, 'vin'>[];
  outside: number;
  /** Recent arrivals, fading with time. */
  load: number;
  loadAtS: number;
}

export class Fleet implements Core {
  /** Arrivals taken from the demand so far. */
  offered = 0;
  private readonly arrivals: Iterator<Arrival>;
  private next: Arrival | undefined;
  private readonly lanes = new Map<string, LaneQueue>();
  private readonly vehicles = new Map<string, { vin: string; laneId: string; onRoad: boolean }>();
  private readonly disowned = new Set<string>();
  private backlog = 0;
  private issued = 0;
  private seq = 0;
  private rosterAtS = -Infinity;
  /** The demand's clock runs at `scale` times the fleet's, and read `demandS` at `atS`. */
  private pace = { scale: 1, demandS: 0, atS: 0 };

  constructor(private readonly options: FleetOptions) {
    if (options.junction.routes[0].guided)
      throw new InputError('the vehicles of this junction are moved by SUMO; run them with `paim sumo`');
    this.arrivals = options.arrivals[Symbol.iterator]();
    for (const { id } of options.junction.inbound)
      this.lanes.set(id, { waiting: [], outside: 0, load: 0, loadAtS: 0 });
  }

  /** The demand has ended and its last vehicle has left. */
  get drained(): boolean {
    return !this.next && this.backlog === 0 && this.vehicles.size === 0;
  }

  start(nowS: number): void {
    this.pace.atS = nowS + (this.options.startsInS ?? 0);
    this.next = this.read();
    this.options.port.subscribe(this.options.topics.demand);
  }

  receive(message: Message, nowS: number): void {
    if (message.type !== 'demand' || message.scale === this.pace.scale) return;
    const { scale, demandS, atS } = this.pace;
    // Arrivals up to the look-ahead are already on their way; the new pace starts where they end.
    const fromS = Math.max(atS, nowS + LAUNCH_EARLY_S);
    this.pace = { scale: message.scale, demandS: demandS + (fromS - atS) * scale, atS: fromS };
    this.rosterAtS = -Infinity;
  }

  tick(nowS: number): void {
    while (this.next && this.backlog < LONGEST_BACKLOG && this.timeOf(this.next) <= nowS + LAUNCH_EARLY_S) {
      this.enqueue(this.next);
      this.next = this.read();
    }
    if (this.backlog > 0) for (const [laneId, lane] of this.lanes) this.launchFrom(laneId, lane);
    if (nowS - this.rosterAtS >= ROSTER_EVERY_S - 1e-2) this.publishRoster(nowS);
  }

  entered(vin: string): void {
    const vehicle = this.vehicles.get(vin);
    if (!vehicle || vehicle.onRoad) return;
    this.vehicles.set(vin, { ...vehicle, onRoad: true });
    (this.lanes.get(vehicle.laneId) as LaneQueue).outside--;
  }

  left(vin: string): void {
    this.entered(vin);
    this.vehicles.delete(vin);
    this.disowned.delete(vin);
  }

  /** For an arrival that goes as a real vehicle, under a VIN of its own. No Roster lists it. */
  disown(vin: string): void {
    this.disowned.add(vin);
  }

  /** Call once more before stopping, so that the manager forgets any vehicle whose own farewell was lost. */
  publishRoster(nowS: number): void {
    const { id, boot, port, topics } = this.options;
    this.rosterAtS = nowS;
    let backlog = 0;
    for (const { waiting } of this.lanes.values())
      backlog += waiting.findLastIndex(({ wantedAtS }) => wantedAtS <= nowS) + 1;
    const vehicles = [...this.vehicles.values()];
    port.publish(topics.roster(id), {
      type: 'roster',
      sender: id,
      boot,
      seq: ++this.seq,
      timeS: nowS,
      issued: this.issued,
      vehicles: this.disowned.size === 0 ? vehicles : vehicles.filter(({ vin }) => !this.disowned.has(vin)),
      backlog,
      demandScale: this.pace.scale,
      ...(!this.next && { exhausted: true }),
    });
  }

  private read(): Arrival | undefined {
    const { done, value } = this.arrivals.next();
    return done ? undefined : value;
  }

  private timeOf({ timeS }: Arrival): number {
    const { scale, demandS, atS } = this.pace;
    return scale === 0 ? Infinity : atS + (timeS - demandS) / scale;
  }

  private enqueue(arrival: Arrival): void {
    const { junction } = this.options;
    const { id: name, approach, turn, exit, vehicleClass } = arrival;
    const wantedAtS = this.timeOf(arrival);
    const routes = junction.routesFor(approach, turn, exit);
    if (routes.length === 0)
      throw new InputError(`arrival ${name}: the junction has no ${turn} turn from "${approach}"`);
    const route = routes.reduce((a, b) => (this.loadOf(b, wantedAtS) < this.loadOf(a, wantedAtS) ? b : a));
    const course = junction.course(route.movement.id, vehicleClass);
    if (!course) {
      throw new InputError(
        `arrival ${name}: the junction does not admit class "${vehicleClass}"; give the manager a scenario that does`,
      );
    }
    const lane = this.lanes.get(route.from.id) as LaneQueue;
    lane.load = this.fadedLoad(lane, wantedAtS) + 1;
    lane.loadAtS = wantedAtS;
    lane.waiting.push({ name, course, wantedAtS, laps: arrival.laps });
    this.backlog++;
    this.offered++;
  }

  private fadedLoad({ load, loadAtS }: LaneQueue, atS: number): number {
    return load === 0 ? 0 : load * Math.exp(Math.min(0, loadAtS - atS) / LANE_MEMORY_S);
  }

  /** Vehicles do not change lanes, so each takes the lane for its turn that has lately had the fewest. */
  private loadOf({ from }: Route, atS: number): number {
    const lane = this.lanes.get(from.id) as LaneQueue;
    return this.fadedLoad(lane, atS) + Math.max(0, lane.waiting.length - AGENTS_OUTSIDE_PER_LANE);
  }

  private launchFrom(laneId: string, lane: LaneQueue): void {
    while (lane.outside < AGENTS_OUTSIDE_PER_LANE && lane.waiting.length > 0) {
      const order = lane.waiting.shift() as Omit<Launch, 'vin'>;
      const vin = fleetVin({ fleetId: this.options.id, boot: this.options.boot, serial: ++this.issued });
      lane.outside++;
      this.backlog--;
      this.vehicles.set(vin, { vin, laneId, onRoad: false });
      this.options.launch({ ...order, vin });
    }
  }
}

/** Runs a fleet in real time, on the map that the manager publishes. */
import { Counter, Gauge, Registry } from 'prom-client';
import type { Junction } from '../../../protocol/geometry/junction.js';
import type { Message } from '../../../protocol/messages.js';
import type { Topics } from '../../../protocol/topics.js';
import { TROUBLE_TEXT } from '../../../protocol/trouble.js';
import type { BrokerAccess } from '../../runtime/broker-access.js';
import { nowS, randomPhaseS, Ticker } from '../../runtime/clock.js';
import { RunError } from '../../runtime/errors.js';
import { OUTLIVE_S } from '../../runtime/fleet-lives.js';
import type { JunctionService } from '../../runtime/junction-group.js';
import { Link } from '../../runtime/link.js';
import type { Logger } from '../../runtime/log.js';
import { ManagerWatch } from '../../runtime/manager-watch.js';
import { Run } from '../../runtime/run.js';
import { aborted } from '../../runtime/shutdown.js';
import { ThrottledLog } from '../../runtime/throttled-log.js';
import type { VehicleEvent } from '../../vehicle/events.js';
import { keptOutBy } from '../../vehicle/kept-out.js';
import { FAREWELL_S } from '../../vehicle/live/live-vehicle.js';
import { Fleet, LAUNCH_EARLY_S } from '../fleet.js';
import { LiveAgents } from './agents.js';
import type { LiveDemand } from './demand.js';
import type { Host, HostContext } from './host.js';
import { LiveIdentity } from './identity.js';
import { LiveProcesses } from './processes.js';

/** Lets an agent that is due at time 0 connect and get its place first. */
const AGENT_START_S = 1;
/** After its demand, a fleet gives up when no trip has ended for this long on top of a trip's own time. */
const GRIDLOCK_S = 120;

export interface LiveFleetOptions {
  readonly broker: BrokerAccess;
  readonly topics: Topics;
  readonly id: string;
  /** Whether to take a similar id when a live fleet has this one. */
  readonly mayRename: boolean;
  readonly processPerVehicle: boolean;
  /**
   * Has the vehicles of a lane beat together, so that their States share the cost of waking the broker and those who
   * listen. A Request then queues behind them, so it pays only in a busy process.
   */
  readonly batchesLanes?: boolean;
  /** How long to look for the broker and the manager. */
  readonly waitS: number;
  readonly log: Logger;
  demandOn(junction: Junction): LiveDemand;
}

export interface Tally {
  completed: number;
  /** Vehicles that were turned away or kept out, or whose process died. */
  failed: number;
}

export class LiveFleet implements JunctionService<Tally> {
  readonly junctionId: string;
  readonly registry = new Registry();
  private readonly run = new Run(() => this.recall());
  private readonly tally: Tally = { completed: 0, failed: 0 };
  private readonly link: Link;
  private readonly watch: ManagerWatch;
  private readonly identity: LiveIdentity;
  private readonly ticker: Ticker;
  private readonly warnings: ThrottledLog;
  private readonly trips: Counter;
  private traffic: { fleet: Fleet; host: Host; demandEndS: number; patienceS: number } | undefined;
  /** The vehicles that cannot use the broker, and why. */
  private readonly cutOff = new Map<string, string>();
  /** Those that are leaving because the junction has no room for them, and why. */
  private readonly keptOut = new Map<string, string>();
  private movedAtS = 0;
  /** Set once its vehicles have been told to leave. */
  private stopByS: number | undefined;

  constructor(private readonly options: LiveFleetOptions) {
    const { broker, topics, id, log } = options;
    this.junctionId = topics.junctionId;
    const onMessage = this.run.guard((message: Message) => this.receive(message));
    this.link = new Link({ broker, name: id, log, onMessage, onConnect: () => this.identity.connected() });
    this.watch = new ManagerWatch(this.link, topics);
    this.identity = new LiveIdentity(this.link, topics);
    this.ticker = new Ticker(
      this.run.guard((beatS) => this.tick(beatS)),
      randomPhaseS(),
    );
    this.warnings = new ThrottledLog(log);

    const registers = [this.registry];
    const collect = (): void => agents.set(this.traffic?.host.size ?? 0);
    const agents: Gauge = new Gauge({
      name: 'paim_fleet_vehicles',
      help: 'Agents running',
      registers,
      collect,
    });
    const cutOff: Gauge = new Gauge({
      name: 'paim_fleet_vehicles_cut_off',
      help: 'Agents that cannot use the broker',
      registers,
      collect: () => cutOff.set(this.cutOff.size),
    });
    this.trips = new Counter({ name: 'paim_fleet_trips_total', help: 'Trips ended', registers });
    this.registry.setDefaultLabels({ junction: topics.junctionId });
  }

  /** Runs until the demand has drained, or the signal has come and the vehicles have left. */
  async serve(signal: AbortSignal): Promise<Tally> {
    void aborted(signal).then(() => this.recall());
    try {
      await this.begin();
      await this.run.ended;
      return this.tally;
    } finally {
      this.run.end();
      this.ticker.stop();
      await this.traffic?.host.close();
      await this.link.stop();
    }
  }

  notReady(): string | undefined {
    if (!this.link.connected) return this.link.trouble ?? 'not connected to the broker';
    if (!this.watch.hearsManager) return 'no manager is active';
    return this.traffic && this.stopByS === undefined ? this.cutOffText() : 'not running its demand';
  }

  private cutOffText(): string | undefined {
    const [trouble] = this.cutOff.values();
    return (
      trouble &&
      `${this.cutOff.size} of its vehicles cannot use the broker, which must allow a connection for each (${trouble})`
    );
  }

  private async begin(): Promise<void> {
    const { run, link, options } = this;
    const { topics, log, processPerVehicle } = options;
    link.subscribe(topics.roster('+'));
    log.info('looking for the manager');
    const junction = await this.watch.find(run, options.waitS);
    if (!junction) return;
    const demand = options.demandOn(junction);
    const { arrivals, durationS } = demand;
    const identity = await this.identity.take(options.id, options.mayRename, run);
    if (!identity) return;

    const { id, boot } = identity;
    const host = this.hostOn(junction, demand);
    const fleet = new Fleet({
      id,
      boot,
      topics,
      junction,
      port: link,
      arrivals,
      startsInS: processPerVehicle ? LAUNCH_EARLY_S : AGENT_START_S,
      launch: (order) => host.launch(order),
    });
    const tripS = Math.max(...junction.courses.map(({ fastest }) => fastest.last.timeS));
    // However short its demand, it stays long enough for its earlier life to be declared over.
    const demandEndS = nowS() + Math.max(durationS, OUTLIVE_S + 1);
    this.traffic = { fleet, host, demandEndS, patienceS: GRIDLOCK_S + tripS };
    fleet.start(nowS());
    this.ticker.start();
    log.info({ id }, 'running its demand');
  }

  private hostOn(junction: Junction, { platoonSize, bodies }: LiveDemand): Host {
    const { broker, topics, processPerVehicle, batchesLanes = false } = this.options;
    const context: HostContext = {
      broker,
      topics,
      junction,
      platoonSize,
      bodies,
      onEvent: (vin, event) => this.onEvent(vin, event),
      onTrouble: (vin, trouble) => this.onTrouble(vin, trouble),
      onGone: (vin, failure) => this.onGone(vin, failure),
    };
    if (processPerVehicle) return new LiveProcesses(context);
    return new LiveAgents(context, {
      run: this.run,
      batchesLanes,
      onRefusal: (refusal, topic, detail) =>
        this.warnings.warn(refusal, { refusal, topic, detail }, 'a vehicle refused a message'),
    });
  }

  private receive(message: Message): void {
    this.watch.receive(message);
    this.identity.receive(message);
    this.traffic?.fleet.receive(message, this.ticker.catchUp());
  }

  private tick(beatS: number): void {
    if (!this.traffic) return;
    const { fleet, host, demandEndS, patienceS } = this.traffic;
    if (host.size === 0 || beatS < demandEndS) this.movedAtS = beatS;
    if (this.stopByS === undefined && beatS - this.movedAtS > patienceS) {
      const cause = this.notReady() ?? 'see `paim status`';
      throw new RunError(
        `the road does not empty: no trip has ended for ${Math.round(patienceS)} s; ${cause}`,
      );
    }
    if (this.stopByS === undefined) fleet.tick(beatS);
    // When the whole broker is away, the link has said so.
    if (this.cutOff.size > 0 && this.link.connected)
      this.warnings.warn('cutOff', {}, this.cutOffText() as string);
    // A demand with no vehicle in it keeps an empty junction open for as long as it lasts.
    const isDone = fleet.drained && (fleet.offered > 0 || beatS >= demandEndS);
    const isOver = this.stopByS === undefined ? isDone : host.size === 0 || beatS >= this.stopByS;
    if (!isOver) return;
    fleet.publishRoster(beatS);
    this.run.end();
  }

  private recall(): void {
    if (!this.traffic) return this.run.end();
    if (this.stopByS !== undefined) return;
    this.options.log.info({ vehicles: this.traffic.host.size }, 'taking its vehicles off the road');
    this.stopByS = nowS() + FAREWELL_S;
    this.traffic.host.recall();
  }

  private onEvent(vin: string, event: VehicleEvent): void {
    const { type, ...fields } = event;
    this.options.log.debug({ vin, ...fields }, type);
    if (event.type === 'entered') this.traffic?.fleet.entered(vin);
    if (event.type === 'clock') {
      this.warnings.warn(
        type,
        { vin, ...fields },
        'a vehicle will not enter the zone: its clock is too uncertain',
      );
    }
    if (event.type === 'trouble')
      this.warnings.warn(
        event.cause,
        { vin, ...fields },
        `a vehicle is stopping: ${TROUBLE_TEXT[event.cause]}`,
      );
    if (event.type === 'widened')
      this.warnings.warn(
        type,
        { vin, ...fields },
        'a vehicle did not keep its envelope, and asks for a wider one',
      );
    const keptOut = keptOutBy(event);
    if (keptOut) this.keptOut.set(vin, `it ${keptOut}`);
    if (event.type === 'lap' || (event.type === 'left' && event.completed)) {
      this.tally.completed++;
      this.trips.inc();
      this.movedAtS = nowS();
    }
  }

  private onTrouble(vin: string, trouble: string | undefined): void {
    if (trouble !== undefined) this.cutOff.set(vin, trouble);
    else this.cutOff.delete(vin);
  }

  private onGone(vin: string, failure = this.keptOut.get(vin)): void {
    this.keptOut.delete(vin);
    this.cutOff.delete(vin);
    this.traffic?.fleet.left(vin);
    if (failure === undefined) return;
    this.tally.failed++;
    this.warnings.warn('failed', { vin }, `lost a vehicle: ${failure}`);
  }
}

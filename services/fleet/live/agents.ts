/** Hosts agents in this process, each with its own MQTT connection, its own beat and its own state. */
import { TICK_S } from '../../../protocol/limits.js';
import type { Message } from '../../../protocol/messages.js';
import { nowS, Ticker } from '../../runtime/clock.js';
import { Link, type LinkOptions } from '../../runtime/link.js';
import type { Run } from '../../runtime/run.js';
import { keptOutBy } from '../../vehicle/kept-out.js';
import { randomLaps } from '../../vehicle/tour/itinerary.js';
import { Tour } from '../../vehicle/tour/tour.js';
import type { Launch } from '../fleet.js';
import type { Host, HostContext } from './host.js';

/** Steps of the golden ratio spread any run of phases evenly over the beat. */
const PHASE_STEP = 0.618034;

/** Shared by all the fleets of a process, which share its time. */
let lastPhase = Math.random();

function nextPhaseS(): number {
  lastPhase = (lastPhase + PHASE_STEP) % 1;
  return lastPhase * TICK_S;
}

interface Hosted {
  readonly tour: Tour;
  readonly link: Link;
  readonly ticker: Ticker;
}

export class LiveAgents implements Host {
  private readonly vehicles = new Map<string, Hosted>();
  private readonly lanePhasesS = new Map<string, number>();

  constructor(
    private readonly context: HostContext,
    private readonly owner: { run: Run; batchesLanes: boolean; onRefusal: LinkOptions['onRefusal'] },
  ) {}

  get size(): number {
    return this.vehicles.size;
  }

  launch(order: Launch): void {
    const { broker, topics, junction, platoonSize, bodies } = this.context;
    const { run, onRefusal } = this.owner;
    const { vin } = order;
    const onMessage = run.guard((message: Message) => tour.receive(message, ticker.catchUp()));
    const onBeat = run.guard((beatS: number) => {
      tour.tick(beatS);
      if (tour.agent.finished) void this.retire(vin);
    });
    const ticker: Ticker = new Ticker(onBeat, this.phaseOf(order.course.route.from.id));
    const onTrouble = (trouble?: string): void => this.context.onTrouble(vin, trouble);
    const link = new Link({
      broker,
      name: vin,
      onMessage,
      onRefusal,
      onConnect: onTrouble,
      onDisconnect: onTrouble,
    });
    const tour: Tour = new Tour({
      ...order,
      // A fleet never uses a VIN twice.
      boot: 1,
      topics,
      junction,
      platoonSize,
      figures: bodies.get(order.course.vehicleClass.name),
      itinerary: order.laps && randomLaps(order.laps, order.name),
      port: link,
      onEvent: (event) => {
        // It would block its lane for ever. The agent is in the middle of a step.
        if (keptOutBy(event)) queueMicrotask(() => tour.agent.leave(nowS()));
        this.context.onEvent(vin, event);
      },
    });
    this.vehicles.set(vin, { tour, link, ticker });
    tour.start();
    link.start();
    ticker.start();
  }

  recall(): void {
    for (const { tour } of this.vehicles.values()) tour.agent.leave(nowS());
  }

  async close(): Promise<void> {
    await Promise.all([...this.vehicles.keys()].map((vin) => this.retire(vin)));
  }

  private phaseOf(laneId: string): number {
    if (!this.owner.batchesLanes) return nextPhaseS();
    const phaseS = this.lanePhasesS.get(laneId) ?? nextPhaseS();
    this.lanePhasesS.set(laneId, phaseS);
    return phaseS;
  }

  private retire(vin: string): Promise<void> {
    const { tour, link, ticker } = this.vehicles.get(vin) as Hosted;
    const { agent } = tour;
    this.vehicles.delete(vin);
    ticker.stop();
    this.context.onGone(vin, agent.refusal && `the manager turned it away (${agent.refusal})`);
    return link.stop();
  }
}

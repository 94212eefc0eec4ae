/**
 * Takes automated vehicles over from SUMO on the approaches to one junction, and hands them back beyond it.
 *
 * One rule keeps the manager's picture of a lane true: the agents in a lane are its front vehicles, with nobody
 * between them. Whoever is behind a vehicle that has no agent stays SUMO's, and so obeys the signal. When a vehicle
 * merges or changes lanes in front of agents, they are handed back, and taken over again in the new order. An agent
 * that nears a green light with no plan hands its vehicle back too.
 */
import { BODIES } from '../../../protocol/body.js';
import { fleetVin } from '../../../protocol/fleet-vin.js';
import type { Junction } from '../../../protocol/geometry/junction.js';
import { stoppingM } from '../../../protocol/kernel/motion.js';
import { TICK_S } from '../../../protocol/limits.js';
import type { Topics } from '../../../protocol/topics.js';
import { VehicleAgent } from '../../vehicle/agent.js';
import { Intentions, type Intention } from './intentions.js';
import type { Limits } from './limits.js';
import type { Connection, Radio } from '../managers/radio.js';
import { marksOf } from '../road/chains.js';
import type { Site } from '../road/site.js';
import type { Roads } from '../sensing/roads.js';
import { SumoBody } from './sumo-body.js';
import { isWavedOn, STOP_LINE_GAP_M } from './waving-on.js';
import { bodyOf, type Sighting } from '../sensing/survey.js';
import type { Traci } from '../traci/traci.js';
import type { Vehicle } from '../traci/traffic.js';

const FLEET_ID = 'sumo';
/** SUMO takes a few steps to say what a vehicle is and where it is going. A wait that short is not reported. */
const ASKING_S = 0.35;
const CROSSED = 'it has crossed';
const WAVED_ON = 'it neared a green light with no plan';
const BEHIND_DRIVER = 'a vehicle with no agent is ahead of it in its lane';
const ROSTER_EVERY_S = 0.5;
/** An agent that has stood first in its lane for this long leaves the junction to SUMO's driver and the signals. */
const PATIENCE_S = 90;
/** An agent and a driver who stand in each other's way would each wait for the other. SUMO settles that. */
const FACE_OFF = { afterS: 2, withinM: 8, forS: 3 };

interface Trip extends Intention {
  readonly vin: string;
  readonly vehicle: Vehicle;
  readonly body: SumoBody;
  readonly agent: VehicleAgent;
  readonly connection: Connection;
  /** The route that was last found to lead over its way. */
  edgeIds: readonly string[];
  movedAtS: number;
  over: boolean;
}

export interface HandoverEvent {
  /** `noAgent` is repeated for as long as an automated vehicle on an approach gets none. */
  readonly type: 'takeover' | 'handback' | 'noAgent';
  readonly junction: string;
  /** SUMO's. */
  readonly id: string;
  readonly movement?: string;
  readonly positionM: number;
  readonly reason?: string;
  readonly crossed?: boolean;
}

export interface HandoverOptions {
  readonly traci: Traci;
  readonly radio: Radio;
  readonly site: Site;
  readonly roads: Roads;
  readonly limits: Limits;
  readonly junction: Junction;
  readonly topics: Topics;
  readonly platoonSize: number;
  /** Differs from that of any earlier bridge on the same broker. */
  readonly boot: number;
  greenInS(movementId: string): number;
  onHandover?(event: HandoverEvent): void;
}

export class Handover {
  /** Vehicles that an agent drove across. */
  crossed = 0;
  private trips: Trip[] = [];
  /** By inbound lane, the trips that have yet to reach the line, in the order that the manager knows. */
  private readonly queues = new Map<string, Trip[]>();
  /** Vehicles that are SUMO's until a time. */
  private readonly leftUntilS = new WeakMap<Vehicle, number>();
  /** By inbound lane, why its first vehicle with no agent has none. */
  private readonly refusals = new Map<string, { vehicle: Vehicle; reason: string; sinceS: number }>();
  private readonly intentions: Intentions;
  private readonly fleet: Connection;
  private issued = 0;
  private roster = { seq: 0, atS: -Infinity };

  constructor(private readonly options: HandoverOptions) {
    const { traci, site, junction, radio } = options;
    this.intentions = new Intentions(traci, site, junction);
    for (const { id } of junction.inbound) this.queues.set(id, []);
    this.fleet = radio.connect(FLEET_ID);
  }

  /** No agent has anything left to say. */
  get idle(): boolean {
    return this.trips.length === 0;
  }

  tick(nowS: number): void {
    for (const trip of this.trips) if (!trip.over) this.follow(trip, nowS);
    for (const [laneId, queue] of this.queues) this.keepOrder(laneId, queue, nowS);
    let finished = false;
    for (const { agent, body, connection } of this.trips) {
      agent.tick(nowS);
      const { state } = agent;
      if (state) body.intend(state.committed || (state.stopByM ?? state.positionM) > 0);
      if (!agent.finished) continue;
      finished = true;
      connection.close();
    }
    if (finished) this.trips = this.trips.filter(({ agent }) => !agent.finished);
    if (nowS - this.roster.atS >= ROSTER_EVERY_S - 1e-2) this.publishRoster(nowS);
  }

  /** Takes every agent off the road. Keep ticking until it is `idle`. */
  recall(nowS: number): void {
    for (const trip of this.trips) this.end(trip, nowS, 'the run is over');
    this.queues.clear();
  }

  private follow(trip: Trip, nowS: number): void {
    const reason = this.reasonToEnd(trip, nowS);
    if (reason === CROSSED) this.crossed++;
    if (reason) this.end(trip, nowS, reason);
  }

  /** Why a vehicle must be handed back at once, whoever is behind it. */
  private reasonToEnd(trip: Trip, nowS: number): string | undefined {
    const { body, course, vehicle } = trip;
    if (!body.locate()) return 'it has left its way';
    // SUMO changes no turn for a vehicle that is too near to stop before it.
    if (
      vehicle.edgeIds !== trip.edgeIds &&
      body.positionM <= 0 &&
      !this.options.limits.takes(vehicle, trip.way)
    )
      return 'its route has changed';
    trip.edgeIds = vehicle.edgeIds;
    const planned = body.driven && trip.agent.state?.committed;
    if (!planned && body.positionM <= 0 && this.isWavedOn(vehicle, body.positionM, trip)) return WAVED_ON;
    if (!body.driven && body.positionM > 0) return 'it was too near the line to be taken over';
    const leaveS = planned ? 0 : this.leaveToDriverS(trip, nowS);
    if (leaveS > 0) {
      this.leftUntilS.set(vehicle, nowS + leaveS);
      return 'it stood with no way on';
    }
    // Its farewell must show it clear of the junction, so the agent has to have seen that for itself.
    return Math.min(trip.agent.chassis.observer.positionM, body.positionM) >= course.clearM
      ? CROSSED
      : undefined;
  }

  private keepOrder(laneId: string, queue: Trip[], nowS: number): void {
    const { roads, limits, onHandover } = this.options;
    const { seen } = roads.lane(laneId);
    if (queue.length + seen.length === 0) return;
    while (queue.length > 0 && (queue[0].over || queue[0].body.positionM > 0)) queue.shift();
    let inOrder = 0;
    let objection: string | undefined;
    for (const trip of queue) {
      if (trip.over || seen[inOrder]?.vehicle !== trip.vehicle) break;
      if ((objection = limits.objectionTo(trip.vehicle, trip))) break;
      inOrder++;
    }
    // From the back, since each relies on the one ahead. One that SUMO could not stop at the signal drives on.
    while (queue.length > inOrder && this.canHandBack(queue[queue.length - 1]))
      this.end(queue.pop() as Trip, nowS, (queue.length === inOrder && objection) || BEHIND_DRIVER);
    const placed = queue.length === 0 || queue[queue.length - 1].agent.state !== undefined;
    if (queue.length !== inOrder || inOrder >= seen.length || !placed) return;
    const reason = this.consider(laneId, seen[inOrder], queue, nowS);
    if (!onHandover || !reason) return;
    const last = this.refusals.get(laneId);
    if (last?.vehicle !== seen[inOrder].vehicle || last.reason !== reason)
      return void this.refusals.set(laneId, { vehicle: seen[inOrder].vehicle, reason, sinceS: nowS });
    if (nowS - last.sinceS < ASKING_S) return;
    seen.slice(inOrder).forEach(({ vehicle, positionM }, i) => {
      if (vehicle.automated && !vehicle.heldBy && positionM >= roads.startM(laneId))
        this.report('noAgent', vehicle, positionM, { reason: i === 0 ? reason : BEHIND_DRIVER });
    });
  }

  /** For how long SUMO should have a vehicle back, if its agent is stuck. */
  private leaveToDriverS(trip: Trip, nowS: number): number {
    const { vehicle, body, way, course } = trip;
    const { positionM } = body;
    const { roads } = this.options;
    if (vehicle.speedMps > 0) trip.movedAtS = nowS;
    if (nowS - trip.movedAtS < FACE_OFF.afterS) return 0;
    const facesDriver =
      positionM > 0
        ? roads.hasDriverInside()
        : roads.sightM(way, { vehicle, positionM }, this) < Math.min(0, positionM + FACE_OFF.withinM);
    if (facesDriver) return FACE_OFF.forS;
    const first = positionM > 0 || this.queues.get(course.route.from.id)?.[0] === trip;
    return first && nowS - trip.movedAtS > PATIENCE_S ? Infinity : 0;
  }

  private isWavedOn(vehicle: Vehicle, positionM: number, { way, course }: Intention): boolean {
    return isWavedOn({ vehicle, positionM }, course, this.options.greenInS(way.movement.id));
  }

  private canHandBack({ body, vehicle }: Trip): boolean {
    const restM = body.positionM + stoppingM(vehicle.speedMps, bodyOf(vehicle).brakingMps2, TICK_S);
    return !body.driven || vehicle.speedMps === 0 || restM < -STOP_LINE_GAP_M;
  }

  /** Gives a vehicle an agent, or says why not. */
  private consider(laneId: string, sighting: Sighting, queue: Trip[], nowS: number): string | undefined {
    const { roads, limits } = this.options;
    const { vehicle, positionM } = sighting;
    if (!vehicle.automated || vehicle.heldBy) return 'it has a driver';
    if (nowS < (this.leftUntilS.get(vehicle) ?? -Infinity)) return 'it stood with no way on';
    if (positionM < roads.startM(laneId)) return 'it is out of range';
    const intention = this.intentions.of(vehicle, laneId, positionM, nowS);
    if (!intention || !limits.takes(vehicle, intention.way))
      return 'its way across from this lane is not known';
    const course = limits.courseFor(vehicle, intention);
    if (typeof course === 'string') return course;
    const own = { ...intention, course };
    if (this.isWavedOn(vehicle, positionM, own)) return WAVED_ON;
    queue.push(this.launch(sighting, own, nowS));
    return undefined;
  }

  private launch({ vehicle, positionM }: Sighting, { way, course }: Intention, nowS: number): Trip {
    const { traci, radio, site, roads, junction, topics, platoonSize, boot } = this.options;
    const vin = fleetVin({ fleetId: FLEET_ID, boot, serial: ++this.issued });
    const approach = site.chains.get(way.movement.fromLane);
    const marks = [
      ...(approach?.marks.slice(0, approach.lanes.length) ?? []),
      ...marksOf([...way.inside, way.to], 0),
    ];
    const body = new SumoBody(
      traci,
      vehicle,
      course,
      new Map(marks.map((mark) => [mark.laneId, mark.offsetM])),
    );
    body.locate();
    const connection = radio.connect(vin);
    const agent = new VehicleAgent({
      vin,
      name: vehicle.id.slice(0, 200),
      boot: 1,
      topics,
      junction,
      course,
      port: connection,
      body,
      figures: BODIES.ideal,
      measure: false,
      underWay: {
        offered: () => body.read(),
        sightM: () =>
          Math.min(
            roads.sightM(way, { vehicle, positionM: body.positionM }, this),
            roads.strandedTailM(way, body.positionM),
          ),
      },
      wantedAtS: nowS - course.fastest.timeAt(positionM),
      platoonSize,
    });
    connection.core = agent;
    agent.start();
    vehicle.heldBy = this;
    const trip = {
      vin,
      vehicle,
      way,
      course,
      body,
      agent,
      connection,
      edgeIds: vehicle.edgeIds,
      movedAtS: nowS,
      over: false,
    };
    this.trips.push(trip);
    this.report('takeover', vehicle, positionM, { movement: way.movement.id });
    return trip;
  }

  private end(trip: Trip, nowS: number, reason: string): void {
    if (trip.over) return;
    trip.over = true;
    trip.vehicle.heldBy = undefined;
    trip.body.handBack();
    trip.agent.leave(nowS);
    const { vehicle, body, way } = trip;
    this.report('handback', vehicle, body.positionM, {
      movement: way.movement.id,
      reason,
      crossed: reason === CROSSED,
    });
  }

  private report(
    type: HandoverEvent['type'],
    { id }: Vehicle,
    positionM: number,
    more: Partial<HandoverEvent>,
  ): void {
    this.options.onHandover?.({ type, junction: this.options.site.id, id, positionM, ...more });
  }

  /** As a fleet does, so that the manager forgets the agents of a bridge that has died. */
  private publishRoster(nowS: number): void {
    const { topics, boot } = this.options;
    this.roster = { seq: this.roster.seq + 1, atS: nowS };
    this.fleet.publish(topics.roster(FLEET_ID), {
      type: 'roster',
      sender: FLEET_ID,
      boot,
      seq: this.roster.seq,
      timeS: nowS,
      issued: this.issued,
      vehicles: this.trips
        .filter(({ over }) => !over)
        .map(({ vin, way, body }) => ({ vin, laneId: way.movement.fromLane, onRoad: body.driven })),
      backlog: 0,
      demandScale: 1,
    });
  }
}

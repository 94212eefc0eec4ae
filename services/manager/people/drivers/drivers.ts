/** Human drivers, as the roadside unit reports them: their signals, the ground that they could reach, and their queues. */
import type { DriversSpec, Lane } from '../../../../protocol/junction.js';
import type { Detection, Head } from '../../../../protocol/messages.js';
import { meets, type Claim } from '../../ledger/claims.js';
import type { Term } from '../../state/term.js';
import { groundHazard, type Hazard, type Mover } from '../../traffic/outlook.js';
import type { RoadsideLink } from '../roadside-link.js';
import type { Waiting } from '../walk-timing.js';
import type { Driver } from './driver.js';
import { groupsOf, type Group } from './group.js';
import { claimOf, Reach } from './reach.js';
import { roomOn } from './room.js';
import { Signals } from './signals.js';

/** An agent that leaves with no plan has handed its vehicle to the signals. The unit reports it within this long. */
const HANDOVER_S = 0.6;
/** The margin is for planning. A plan is called back only when less than this much of it is left. */
const LEAST_MARGIN_S = 0.3;
/** A driver who is about to take one piece of ground may take any other within this long. */
const SAME_DRIVER_S = 3;

export class Drivers {
  /** Ground where a driver may meet a plan after all, such as by running the light. */
  hazards: readonly Hazard[] = [];
  private readonly groups: readonly Group[];
  private readonly lanes = new Map<string, { lane: Lane; group: Group }>();
  private readonly reach: Reach;
  private readonly signals: Signals;
  private readonly agents = new Map<string, { driver: Driver; untilS: number }>();
  private claims = new Map<Group, Claim[]>();
  private view = { seenAtS: -Infinity, blind: true, nowS: 0 };

  constructor(
    private readonly term: Term,
    private readonly link: RoadsideLink,
    private readonly spec: DriversSpec,
  ) {
    this.groups = groupsOf(term.junction, spec);
    for (const group of this.groups)
      for (const { from } of group.routes) this.lanes.set(from.id, { lane: from, group });
    this.reach = new Reach(term.conflicts, spec);
    this.signals = new Signals(term, this.groups, (group) => this.usesOf(group));
  }

  /** No green is stored. A new manager takes every one to be showing, until the unit says otherwise. */
  inherit(nowS: number): void {
    for (const group of this.groups) group.end(nowS);
  }

  /** `mayOpen`: the manager holds its lease, and knows of every vehicle on the road. */
  tick(mayOpen: boolean, nowS: number): void {
    const { term, link, groups } = this;
    const fresh = link.isFresh(nowS);
    const seenAtS = link.madeAfterS - this.spec.latencyS;
    const vehicles = link.report?.detections.filter(({ kind }) => kind === 'vehicle') ?? [];
    this.view = { seenAtS, blind: !fresh, nowS };
    this.sort(vehicles, nowS);
    for (const group of groups) group.hear(link);
    this.signals.tick(mayOpen && fresh && !term.held, this.claims, nowS);
    this.claim(nowS);
    term.ledger.roomM = roomOn(term.junction, fresh ? vehicles : []);
  }

  /** For the timing of walks: every way that a driver before the line may want. */
  waiting(): Waiting[] {
    const { courses } = this.term.junction;
    return this.groups
      .filter(({ drivers }) => drivers.some(({ kind, nose }) => kind !== 'agent' && !nose))
      .flatMap(({ routes, waitingSinceS: idealS }) =>
        courses.flatMap((course) => (routes.includes(course.route) ? { course, idealS } : [])),
      );
  }

  heads(nowS: number): Head[] {
    return this.signals.heads(nowS);
  }

  private usesOf(group: Group): ReturnType<Reach['usesOf']> {
    const { seenAtS, blind, nowS } = this.view;
    return this.reach.usesOf(group, seenAtS, blind, nowS);
  }

  private sort(vehicles: readonly Detection[], nowS: number): void {
    const { agents, lanes } = this;
    const { seenAtS } = this.view;
    for (const group of this.groups) group.drivers = [];
    for (const { laneId = '', positionM, speedMps, lengthM, equipped, xM, yM, headingRad } of vehicles) {
      const place = lanes.get(laneId);
      if (!place || positionM === undefined) continue;
      const nose =
        positionM > this.reach.errorM
          ? { x: xM + (lengthM / 2) * Math.cos(headingRad), y: yM + (lengthM / 2) * Math.sin(headingRad) }
          : undefined;
      place.group.drivers.push({
        kind: equipped ? 'equipped' : 'human',
        lane: place.lane,
        positionM,
        speedMps,
        seenAtS,
        lengthM,
        nose,
      });
    }
    for (const { vin, state, stateAtS, course } of this.term.vehicles.all()) {
      if (!state || state.phase === 'outside') continue;
      const { positionM, speedMps, lengthM } = state;
      const driver: Driver = {
        kind: 'agent',
        lane: course.route.from,
        positionM,
        speedMps,
        seenAtS: stateAtS,
        lengthM,
        course,
      };
      if (state.committed || positionM > 0) agents.delete(vin);
      else agents.set(vin, { driver, untilS: nowS + HANDOVER_S });
    }
    for (const [vin, { driver, untilS }] of agents) {
      if (nowS > untilS) agents.delete(vin);
      else lanes.get(driver.lane.id)?.group.drivers.push(driver);
    }
    for (const { drivers } of this.groups)
      if (drivers.length > 1) drivers.sort((a, b) => b.positionM - a.positionM);
  }

  private claim(nowS: number): void {
    const { ledger } = this.term;
    const last = [...this.claims.values()].flat();
    for (const { id } of last) ledger.unclaim(id);
    this.claims = new Map();
    for (const group of this.groups) {
      const { stage, drivers, entersUntilS } = group;
      // Most of the time a group is red, with nobody near its line.
      if (entersUntilS < this.view.seenAtS - 1 && !drivers.some((driver) => this.reach.isRunning(driver)))
        continue;
      const greenS = stage.name === 'booked' ? stage.fromS : -Infinity;
      this.claims.set(
        group,
        this.usesOf(group).map((use) => claimOf(use, greenS, nowS)),
      );
    }
    const claims = [...this.claims.values()].flat();
    for (const claim of claims) ledger.seize(claim);
    const openOf = (all: readonly Claim[]): number => all.reduce((sum, { open }) => sum + Number(open), 0);
    if (openOf(claims) < openOf(last)) this.term.scheduleBy(nowS);
    const plans = claims.length > 0 ? [...ledger.all()] : [];
    this.hazards = claims
      .filter((claim) =>
        plans.some((plan) =>
          meets(claim, {
            course: plan.course,
            trajectory: plan.trajectory,
            padS: LEAST_MARGIN_S - claim.area.marginS,
          }),
        ),
      )
      .map((claim) => ({
        ...groundHazard(claim.id, claim.area.grounds[0]),
        spares: (mover) => spares(claim, claims, mover),
      }));
  }
}

/** One that cannot stop short of all the drivers' ground ahead of it would stop in their way, so it drives on. */
function spares(claim: Claim, all: readonly Claim[], mover: Mover): boolean {
  const { track, planId, path, positionM, hardStopM } = mover;
  const { course } = track;
  if (
    planId === 0 ||
    !path ||
    !meets(claim, { course, trajectory: path, padS: LEAST_MARGIN_S - claim.area.marginS })
  )
    return true;
  return all.some(({ area, fromS }) => {
    const stretch = area.stretchOf(course);
    return (
      stretch && stretch.fromM < hardStopM && stretch.toM > positionM && fromS <= claim.fromS + SAME_DRIVER_S
    );
  });
}

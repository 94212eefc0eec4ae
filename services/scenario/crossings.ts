/** A scenario's crossings, and how many people come to each. */
import { Crossing, WAITING_ROOM_M, type Span } from '../../protocol/geometry/crossing.js';
import { Junction } from '../../protocol/geometry/junction.js';
import { bearing, withoutRepeats, type Pose } from '../../protocol/geometry/path.js';
import {
  longestWaitSchema,
  type CrossingSpec,
  type JunctionSpec,
  type Lane,
} from '../../protocol/junction.js';
import { clearanceS } from '../../protocol/signal-times.js';
import { overlap, type Rectangle } from '../monitor/collisions.js';
import { InputError } from '../runtime/errors.js';
import { hint, quoted } from './files/wording.js';
import { advance, relativeTo, tidy } from './layout/paths.js';
import { inCaseOf } from './letter-case.js';
import { sum } from './poisson.js';
import type { Scenario } from './schema.js';

const DEFAULT_WIDTH_M = 3;
/** Between the stop line and the crossing's near edge. */
const INSIDE_LINE_M = 0.5;
/** No vehicle comes nearer to a kerb than this, beyond its own error. */
const KERB_CLEARANCE_M = 0.3;
/** Crossings that would meet at a corner move up their arms by this step, and at most this far. */
const SETBACK = { stepM: 0.5, mostM: 15 };

const LONGEST_WAIT_S = 60;
/** Between a clearance and the next walk, traffic has this long by default, and never less than the least. */
const TRAFFIC_TURN = { usualS: 40, leastS: 15 };

/** Where a lane meets the zone, facing away from it. */
function mouthOf({ inbound, points }: Lane): Pose {
  const [near, far] = withoutRepeats(inbound ? points.toReversed() : points);
  return { ...near, heading: bearing(near, far) };
}

/** An arm that gets a crossing. */
interface Wanted {
  readonly arm: string;
  readonly widthM?: number;
}

/** Square across all of an arm's lanes. With no setback, it lies just inside the stop line. */
function acrossArm(
  lanes: readonly Lane[],
  { arm, widthM = DEFAULT_WIDTH_M }: Wanted,
  setbackM: number,
): CrossingSpec {
  const own = lanes.filter((lane) => lane.arm === arm);
  const axis = mouthOf(own.find(({ inbound }) => inbound) ?? own[0]);
  const edgesM = own.flatMap((lane) => {
    const { leftM } = relativeTo(axis, mouthOf(lane));
    return [leftM - lane.widthM / 2, leftM + lane.widthM / 2];
  });
  const aheadM = setbackM - INSIDE_LINE_M - widthM / 2;
  const [from, to] = [Math.min(...edgesM), Math.max(...edgesM)].map((leftM) => advance(axis, aheadM, leftM));
  return { id: arm, from, to, widthM };
}

/** A kerb is where no vehicle goes. At a corner, or beside a turning bus, that is beyond the edge of the lanes. */
function toKerbs(spec: CrossingSpec, { courses }: Junction): CrossingSpec {
  const crossing = new Crossing(spec);
  const swept = courses.flatMap((course) => {
    const spareM = KERB_CLEARANCE_M + course.acrossM;
    return crossing
      .spansOf(course)
      .map(({ fromM, toM }): Span => ({ fromM: fromM - spareM, toM: toM + spareM }));
  });
  let [fromM, toM] = [0, crossing.lengthM];
  const overhangs = (span: Span): boolean =>
    (span.fromM < fromM && span.toM > fromM - WAITING_ROOM_M) ||
    (span.toM > toM && span.fromM < toM + WAITING_ROOM_M);
  for (let span; (span = swept.find(overhangs));)
    [fromM, toM] = [Math.min(fromM, span.fromM), Math.max(toM, span.toM)];
  const [from, to] = [Math.floor(fromM * 100), Math.ceil(toM * 100 - 1e-6)].map((atCm) =>
    tidy(crossing.pointAt(atCm / 100)),
  );
  return { ...spec, from, to };
}

function withWaitingRooms(spec: CrossingSpec): Rectangle {
  const crossing = new Crossing(spec);
  const { lengthM, widthM, headingRad } = crossing;
  const { x: xM, y: yM } = crossing.pointAt(lengthM / 2);
  return { xM, yM, headingRad, widthM, lengthM: lengthM + 2 * WAITING_ROOM_M };
}

/**
 * Where long vehicles sweep a corner, or crossings are wide, two of them reach over each other's kerbs. Both then move
 * away from the corner, until each has its ground and its waiting spots to itself.
 */
function acrossArms(wanted: readonly Wanted[], junction: Junction): CrossingSpec[] {
  const at = (i: number, setbackM: number): { setbackM: number; spec: CrossingSpec } => ({
    setbackM,
    spec: toKerbs(acrossArm(junction.spec.lanes, wanted[i], setbackM), junction),
  });
  const placed = wanted.map((_, i) => at(i, 0));
  for (let moved = true; moved;) {
    moved = false;
    const grounds = placed.map(({ spec }) => withWaitingRooms(spec));
    placed.forEach(({ setbackM }, i) => {
      if (setbackM >= SETBACK.mostM || !grounds.some((other, j) => j !== i && overlap(grounds[i], other)))
        return;
      placed[i] = at(i, setbackM + SETBACK.stepM);
      moved = true;
    });
  }
  return placed.map(({ spec }) => spec);
}

/** A junction that declares no crossing gets one on every arm if it has pedestrians. */
function armsWanted({ junction, pedestrians }: Scenario, lanes: readonly Lane[]): Wanted[] {
  const arms = (junction && 'arms' in junction && junction.arms) || [];
  const declared = arms.flatMap(({ name: arm, crossing }) =>
    crossing ? { arm, widthM: crossing === true ? undefined : crossing.widthM } : [],
  );
  if (declared.length > 0 || !pedestrians) return declared;
  return [...new Set(lanes.map(({ arm }) => arm))]
    .filter((arm) => !arms.some(({ name, crossing }) => name === arm && crossing === false))
    .map((arm) => ({ arm }));
}

export function crossingsOf(scenario: Scenario, roads: JunctionSpec): CrossingSpec[] {
  const drawn = (scenario.junction && 'movements' in scenario.junction && scenario.junction.crossings) || [];
  const wanted = armsWanted(scenario, roads.lanes);
  if (drawn.length + wanted.length === 0) return [];
  const junction = new Junction(roads);
  // A traffic simulator keeps its people's kerbs where they are drawn, even with a cycle lane right beside one.
  if (drawn.length > 0 && junction.routes[0].guided) return drawn;
  return drawn.length > 0 ? drawn.map((spec) => toKerbs(spec, junction)) : acrossArms(wanted, junction);
}

/** Somebody who just misses a walk waits out its clearance, so a limit near that would leave traffic no time at all. */
export function longestWaitS(
  { pedestrians, signalPlan }: Scenario,
  crossings: readonly CrossingSpec[],
): number {
  const clearS = Math.ceil(Math.max(...crossings.map((spec) => clearanceS(new Crossing(spec)))));
  // Under a limit shorter than a plan's own cycle, walks would keep cutting into its greens.
  const cycleS = sum(
    (signalPlan?.phases ?? []).map(
      ({ greenS = 0, maxGreenS = greenS, yellowS = 4, allRedS = 2 }) => maxGreenS + yellowS + allRedS,
    ),
  );
  const usualS = Math.max(LONGEST_WAIT_S, clearS + TRAFFIC_TURN.usualS, Math.ceil(cycleS));
  const limitS = pedestrians?.longestWaitS ?? Math.min(usualS, longestWaitSchema.maxValue as number);
  if (limitS >= clearS + TRAFFIC_TURN.leastS) return limitS;
  throw new InputError(
    `pedestrians.longestWaitS: must be at least ${clearS + TRAFFIC_TURN.leastS}, as a crossing takes ${clearS} s to clear`,
  );
}

export function pedestriansPerH(
  { pedestrians }: Scenario,
  crossings: readonly CrossingSpec[],
): Map<string, number> {
  const ids = crossings.map(({ id }) => id);
  const volumes = new Map(ids.map((id) => [id, pedestrians?.perHour ?? 0]));
  if (pedestrians?.perHour && ids.length === 0) throw new InputError('pedestrians: no arm has a crossing');
  for (const [written, perH] of Object.entries(pedestrians?.crossings ?? {})) {
    const id = inCaseOf(written, ids);
    if (!volumes.has(id))
      throw new InputError(`pedestrians.crossings: there is no ${quoted(id)}; ${hint(id, ids)}`);
    volumes.set(id, perH);
  }
  return volumes;
}

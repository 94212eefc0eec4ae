/** Makes a scenario from a window of a count: a junction to suit it, and its demand interval by interval. */
import { InputError } from '../../runtime/errors.js';
import { formatMoment } from '../../scenario/files/times.js';
import { excerpt, quoted } from '../../scenario/files/wording.js';
import type { Layout } from '../../scenario/layout/layout.js';
import type { Arrow } from '../../scenario/layout/schema.js';
import { sum } from '../../scenario/poisson.js';
import type { DemandInterval, Scenario } from '../../scenario/schema.js';
import {
  COMPASS,
  COMPASS_LETTERS,
  opposite,
  TURN_CODES,
  TURN_NAMES,
  type TurnCode,
} from '../../scenario/words.js';
import type { Count } from './count.js';
import { exitsOf } from './exits.js';
import { busiestLane, chosenLanes, parseLaneChoice, suitableLanes, type Lanes, type Loads } from './lanes.js';
import type { CountedMovement } from './tally.js';
import { peakHour, spanOf, type Window } from './window.js';

/** How many cars' worth of lane a vehicle takes. */
const CAR_UNITS: Record<string, number> = { car: 1, van: 1, bus: 2, truck: 2 };
/** Room for a car to turn round in. */
const UTURN_MEDIAN_M = 7;

export interface DesignOptions {
  readonly lanes?: readonly string[];
  readonly leftHand?: boolean;
}

export interface ApproachDesign {
  readonly arm: number;
  readonly lanes: Lanes;
  readonly isChosenByUser: boolean;
  readonly busiestLanePerH: number;
}

export interface Design {
  readonly approaches: readonly ApproachDesign[];
  readonly exits: ReadonlyMap<CountedMovement, number>;
  readonly leftHand: boolean;
}

/** NB for the south arm, and NE for the south-west one, as in UTDF. */
export function travelName(arm: number): string {
  return COMPASS_LETTERS[opposite(arm)].toUpperCase().padEnd(2, 'B');
}

function loadOf(movement: CountedMovement, { slices, startS, endS }: Window): number {
  const units = slices.flatMap(({ bin, durationS }) =>
    Object.entries(bin?.vehicles.get(movement) ?? {}).map(
      ([name, count]) => (count * CAR_UNITS[name] * durationS) / (bin?.durationS ?? 1),
    ),
  );
  return (sum(units) * 3600) / (endS - startS);
}

/** Lanes suit the busiest hour of the window, so a long window does not average its peak away. */
export function designFor(
  count: Count,
  window: Window,
  { lanes = [], leftHand = false }: DesignOptions,
): Design {
  const peak = peakHour({ ...count, bins: window.slices.flatMap(({ bin }) => bin ?? []) });
  // One U-turn in a week is no reason to widen a junction for an hour that has none.
  const movements = [...count.totals]
    .filter(([movement, total]) => (movement.turn === 'U' ? loadOf(movement, window) : total) > 0)
    .map(([movement]) => movement);
  const arms = [...new Set(movements.map(({ arm }) => arm))].sort();
  const choices = lanes.map(parseLaneChoice);
  const stray = choices.find(({ arm }) => arm !== undefined && !arms.includes(arm));
  if (stray)
    throw new InputError(
      `--lanes ${quoted(stray.written)}: the approaches are ${arms.map(travelName).join(', ')}`,
    );

  const order = leftHand ? [...TURN_CODES.slice(1), 'U'] : TURN_CODES;
  const approaches = arms.map((arm): ApproachDesign => {
    const own = movements
      .filter((movement) => movement.arm === arm)
      .sort((a, b) => order.indexOf(a.turn) - order.indexOf(b.turn));
    const loads: Loads = own.map((movement) => [
      movement.turn,
      Math.max(loadOf(movement, peak), loadOf(movement, window)),
    ]);
    const choice =
      choices.findLast((each) => each.arm === arm) ?? choices.findLast((each) => each.arm === undefined);
    const chosen = choice
      ? chosenLanes(choice, travelName(arm), loads, leftHand)
      : suitableLanes(loads, leftHand);
    return {
      arm,
      lanes: chosen,
      isChosenByUser: choice !== undefined,
      busiestLanePerH: busiestLane(chosen, loads),
    };
  });
  return { approaches, exits: exitsOf(movements), leftHand };
}

function layoutOf({ approaches, exits, leftHand }: Design): Layout {
  const points = [...new Set([...approaches.map(({ arm }) => arm), ...exits.values()])].sort();
  if (points.length < 3 || points.length > 6) {
    throw new InputError(`its traffic uses ${points.length} arms, but a junction has three to six`);
  }
  const isSquare = points.every((point) => (point - points[0]) % 2 === 0);
  const arms = points.map((point) => {
    const exitFor = (code: TurnCode): number | undefined =>
      [...exits].find(([{ arm, turn }]) => arm === point && turn === code)?.[1];
    const lanes = approaches.find(({ arm }) => arm === point)?.lanes ?? [];
    const arrow = (code: TurnCode): Arrow =>
      isSquare ? TURN_NAMES[code] : { turn: TURN_NAMES[code], exit: COMPASS[exitFor(code) as number] };
    return {
      name: COMPASS[point],
      lanes: lanes.map((lane) => lane.map(arrow)),
      ...(lanes.flat().includes('U') && { medianM: UTURN_MEDIAN_M }),
    };
  });
  return { ...(leftHand && { leftHandTraffic: true }), arms };
}

function rounded(value: number): number {
  return Number(value.toFixed(3));
}

function intervalsOf(count: Count, { slices }: Window, { exits }: Design): DemandInterval[] {
  const order = [...exits.keys()].sort(
    (a, b) => a.arm - b.arm || TURN_CODES.indexOf(a.turn) - TURN_CODES.indexOf(b.turn),
  );
  const isShared = (movement: CountedMovement): boolean =>
    order.some(
      (other) => other !== movement && other.arm === movement.arm && other.turn[0] === movement.turn[0],
    );
  return slices.map(({ startS, durationS, bin }) => ({
    ...(count.hasTimes && { label: formatMoment(startS, count.hasDates) }),
    durationS,
    flows: order.flatMap((movement) => {
      const classes = Object.entries(bin?.vehicles.get(movement) ?? {}).filter(
        ([, vehicles]) => rounded(vehicles) > 0,
      );
      if (!bin || classes.length === 0) return [];
      const isMixed = classes.some(([name]) => name !== 'car');
      return {
        approach: COMPASS[movement.arm],
        turn: TURN_NAMES[movement.turn],
        ...(isShared(movement) && { exit: COMPASS[exits.get(movement) as number] }),
        vehPerH: rounded((sum(classes.map(([, vehicles]) => vehicles)) * 3600) / bin.durationS),
        ...(isMixed && {
          classes: Object.fromEntries(classes.sort().map(([name, vehicles]) => [name, rounded(vehicles)])),
        }),
      };
    }),
  }));
}

export function scenarioFor(count: Count, window: Window, design: Design): Scenario {
  if (window.total === 0) throw new InputError('no motor vehicles were counted in the window');
  const id = /^\d+$/.test(count.siteId) ? `Site ${count.siteId}` : count.siteId;
  const period = count.hasTimes ? `, ${spanOf(window, count.hasDates)}` : '';
  return {
    version: 1,
    name: excerpt(count.siteName ?? (id || 'Counted junction')),
    description: `From turning counts${period}. The geometry is assumed, not surveyed.`,
    junction: layoutOf(design),
    demand: { intervals: intervalsOf(count, window, design) },
  };
}

/** Makes a scenario from a window of a count: a junction to suit it, and its demand interval by interval. */
import { InputError } from '../../runtime/errors.js';
import { formatMoment } from '../../scenario/files/times.js';
import { excerpt, quoted } from '../../scenario/files/wording.js';
import { sum } from '../../scenario/poisson.js';
import type { DemandInterval, Scenario } from '../../scenario/schema.js';
import { COMPASS, COMPASS_LETTERS, opposite, TURN_CODES, TURN_NAMES } from '../../scenario/words.js';
import { asAssumptions } from '../notes.js';
import type { Count } from './count.js';
import { exitsOf } from './exits.js';
import {
  busiestLane,
  chosenLanes,
  parseLaneChoice,
  suitableLanes,
  surveyedLanes,
  type Lanes,
  type Loads,
} from './lanes.js';
import { roadsOf, type Roads } from './roads.js';
import { roadsideOf, type Roadside } from './signals.js';
import type { CountedMovement } from './tally.js';
import { peakHour, spanOf, type Window } from './window.js';

/** How many cars' worth of lane a vehicle takes. */
const CAR_UNITS: Record<string, number> = { car: 1, van: 1, bus: 2, truck: 2 };

export interface DesignOptions {
  readonly lanes?: readonly string[];
  readonly leftHand?: boolean;
}

export interface ApproachDesign {
  readonly arm: number;
  readonly lanes: Lanes;
  readonly source: 'user' | 'file' | 'volumes';
  readonly busiestLanePerH: number;
}

export interface Design {
  readonly approaches: readonly ApproachDesign[];
  readonly exits: ReadonlyMap<CountedMovement, number>;
  readonly leftHand: boolean;
  readonly roads: Roads;
  readonly roadside: Roadside;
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
    .filter(([movement, total]) => {
      if (movement.turn === 'U') return loadOf(movement, window) > 0;
      const group = count.survey?.arms.get(movement.arm)?.groups.get(movement.turn);
      return total > 0 || (group?.toNode !== undefined && group.lanes > 0);
    })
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
    const surveyed = surveyedLanes(loads, count.survey?.arms.get(arm)?.groups ?? new Map());
    const chosen = choice
      ? chosenLanes(choice, travelName(arm), loads, leftHand)
      : (surveyed ?? suitableLanes(loads, leftHand));
    return {
      arm,
      lanes: chosen,
      source: choice ? 'user' : surveyed ? 'file' : 'volumes',
      busiestLanePerH: busiestLane(chosen, loads),
    };
  });
  const exits = exitsOf(movements, count.survey);
  const roads = roadsOf(approaches, exits, leftHand, count.survey);
  return { approaches, exits, leftHand, roads, roadside: roadsideOf(count, window, exits) };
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

/** What any reader of a study on this scenario should know, the gravest first. */
function assumptionsOf(count: Count, window: Window, { approaches, roads, roadside }: Design): string[] {
  const peak = peakHour(count);
  const isPeak = window.startS === peak.startS && window.endS === peak.endS;
  const when = count.hasTimes
    ? `${spanOf(window, count.hasDates)}${isPeak ? ', its busiest hour' : ''}`
    : 'one hour, as the file has no times';
  const period = count.period === '' ? '' : ` (${excerpt(count.period, 60)})`;
  const guessed = approaches.filter(({ source }) => source === 'volumes').map(({ arm }) => travelName(arm));
  const hasClasses = count.classes.size > 0;
  return asAssumptions([
    ...count.warnings,
    ...(guessed.length > 0
      ? [`The lanes of ${guessed.join(', ')} were chosen to suit the volumes, and may not match the road.`]
      : []),
    `The count's window is ${when}${period}, with ${Math.round(window.total).toLocaleString('en-US')} vehicles.`,
    ...roads.notes,
    ...roadside.notes,
    ...(hasClasses ? [] : ['The count gives no classes, so every vehicle is a car.']),
    ...count.notes,
    'Vehicles arrive at random at the counted rates. Cyclists are left out.',
  ]);
}

export function scenarioFor(count: Count, window: Window, design: Design): Scenario {
  if (window.total === 0) throw new InputError('no motor vehicles were counted in the window');
  const arms = design.roads.layout.arms?.length ?? 0;
  if (arms < 3 || arms > 6)
    throw new InputError(`its traffic uses ${arms} arms, but a junction has three to six`);
  const id = /^\d+$/.test(count.siteId) ? `Site ${count.siteId}` : count.siteId;
  const period = count.hasTimes ? `, ${spanOf(window, count.hasDates)}` : '';
  const { layout } = design.roads;
  const { people, signalPlan } = design.roadside;
  const hasPeople = Object.keys(people).length > 0;
  return {
    version: 1,
    name: excerpt(count.siteName ?? (id || 'Counted junction')),
    description: `From ${count.survey ? 'a Synchro export' : 'turning counts'}${period}.`,
    assumptions: assumptionsOf(count, window, design),
    junction: {
      ...layout,
      arms: layout.arms?.map((arm) => (arm.name in people ? { ...arm, crossing: true } : arm)),
    },
    ...(hasPeople && { pedestrians: { crossings: people } }),
    ...(signalPlan && { signalPlan }),
    demand: { intervals: intervalsOf(count, window, design) },
  };
}

/** Lays out a counted junction's arms, with the angles, speeds and lengths that its file gives, if any. */
import { stoppingM } from '../../../protocol/kernel/motion.js';
import { DEFAULT_CLASSES, DEFAULT_RULES } from '../../scenario/defaults.js';
import { layoutSchema, type Layout } from '../../scenario/layout/layout.js';
import type { Arrow } from '../../scenario/layout/schema.js';
import { COMPASS, TURN_NAMES, type TurnCode } from '../../scenario/words.js';
import { pointsOfNodes } from './exits.js';
import type { Lanes } from './lanes.js';
import type { Survey, SurveyedArm } from './synchro.js';
import type { CountedMovement } from './tally.js';

/** Room for a car to turn round in. */
const UTURN_MEDIAN_M = 7;
/** Above this a vehicle could not stop between coming into radio range and the stop line. */
const MAX_SPEED_MPS = 33.34;
const DEFAULT_SPEED_MPS = 13.41;
const MAX_APPROACH_M = 2000;
/** Beyond its braking distance and its own length, a vehicle needs room to ask for a slot and hear back. */
const SPARE_M = 50;
/** An arm this close to its compass point is drawn on it. */
const SQUARE_DEG = 2;
const EIGHTHS: Partial<Record<TurnCode, number>> = { U: 0, L: 2, T: 4, R: 6 };

export interface Roads {
  readonly layout: Layout;
  /** Where its measures come from, as sentences. */
  readonly notes: readonly string[];
}

interface Measures {
  readonly speedLimitMps?: number;
  readonly approachM?: number;
}

function measuresOf(name: string, { speedMps, lengthM }: Partial<SurveyedArm>, notes: string[]): Measures {
  const speedLimitMps = speedMps && Number(Math.max(1, Math.min(MAX_SPEED_MPS, speedMps)).toFixed(2));
  if (speedMps && speedMps > MAX_SPEED_MPS) notes.push(`The ${name} arm's speed was cut to 120 km/h.`);
  if (!lengthM) return { speedLimitMps };
  const longestM = Math.max(...DEFAULT_CLASSES.map((vehicleClass) => vehicleClass.lengthM));
  const brakingM = stoppingM(speedLimitMps ?? DEFAULT_SPEED_MPS, DEFAULT_RULES.brakingMps2);
  const linkM = Math.round(lengthM);
  const approachM = Math.min(MAX_APPROACH_M, Math.max(linkM, Math.ceil(brakingM + longestM + SPARE_M)));
  if (approachM !== linkM) {
    const change =
      approachM > linkM ? `lengthened to ${approachM} m, so that vehicles can stop` : `cut to ${approachM} m`;
    notes.push(`The ${name} arm's link of ${linkM} m was ${change}.`);
  }
  return { speedLimitMps, approachM };
}

/** By compass point, for the arms that lie off theirs. */
function skewsOf(survey: Survey): Map<number, number> {
  const skews = [...pointsOfNodes(survey)].flatMap(([node, point]): [number, number][] => {
    const bearingDeg = survey.bearingsDeg.get(node) ?? point * 45;
    return Math.abs(((bearingDeg - point * 45 + 540) % 360) - 180) > SQUARE_DEG ? [[point, bearingDeg]] : [];
  });
  return new Map(skews);
}

export function roadsOf(
  approaches: readonly { arm: number; lanes: Lanes }[],
  exits: ReadonlyMap<CountedMovement, number>,
  leftHand: boolean,
  survey: Survey | undefined,
): Roads {
  const points = [...new Set([...approaches.map(({ arm }) => arm), ...exits.values()])].sort();
  const changes: string[] = [];
  const measures = points.map((point) => measuresOf(COMPASS[point], survey?.arms.get(point) ?? {}, changes));
  const layoutWith = (skews: ReadonlyMap<number, number>): Layout => {
    const isSquare =
      skews.size === 0 &&
      points.every((point) => (point - points[0]) % 2 === 0) &&
      [...exits].every(([{ arm, turn }, exit]) => (exit - arm + 8) % 8 === EIGHTHS[turn]);
    const arms = points.map((point, i) => {
      const exitFor = (code: TurnCode): number | undefined =>
        [...exits].find(([{ arm, turn }]) => arm === point && turn === code)?.[1];
      const lanes = approaches.find(({ arm }) => arm === point)?.lanes ?? [];
      const arrow = (code: TurnCode): Arrow =>
        isSquare ? TURN_NAMES[code] : { turn: TURN_NAMES[code], exit: COMPASS[exitFor(code) as number] };
      const { speedLimitMps, approachM } = measures[i];
      return {
        name: COMPASS[point],
        ...(skews.has(point) && { bearingDeg: skews.get(point) }),
        lanes: lanes.map((lane) => lane.map(arrow)),
        ...(lanes.flat().includes('U') && { medianM: UTURN_MEDIAN_M }),
        ...(speedLimitMps && { speedLimitMps }),
        ...(approachM && { approachM }),
      };
    });
    return { ...(leftHand && { leftHandTraffic: true }), arms };
  };

  const skews = survey ? skewsOf(survey) : new Map<number, number>();
  const isDrawable = skews.size === 0 || layoutSchema.safeParse(layoutWith(skews)).success;
  if (!isDrawable)
    changes.push("The arms lie on compass points, as the file's angles leave no room to turn.");
  const speeds = new Set(
    measures.flatMap(({ speedLimitMps }) => (speedLimitMps ? Math.round(speedLimitMps * 3.6) : [])),
  );
  const sources = [
    speeds.size > 0
      ? `Speed limits are the file's: ${[...speeds].join(', ')} km/h.`
      : 'Every speed limit is assumed to be 48 km/h (30 mph).',
    measures.some(({ approachM }) => approachM)
      ? "Approaches are as long as the file's links."
      : 'Every approach is assumed to be 300 m long.',
  ];
  return { layout: layoutWith(isDrawable ? skews : new Map()), notes: [sources.join(' '), ...changes] };
}

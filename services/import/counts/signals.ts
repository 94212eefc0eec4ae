/** What a count says of people and of the signal, as a scenario has it. */
import { MAX_PEDESTRIANS_PER_H } from '../../scenario/limits.js';
import { MAX_PHASES, type WrittenPhase, type WrittenPlan } from '../../scenario/signal-plan.js';
import { COMPASS, TURN_NAMES } from '../../scenario/words.js';
import { planSentence, withinLimits, type PhaseTimes } from '../phase-times.js';
import type { Count } from './count.js';
import type { RingPhase, Survey } from './synchro.js';
import type { CountedMovement } from './tally.js';
import type { Window } from './window.js';

/** A green, a yellow and an all-red do not fit in less. */
const SHORTEST_STAGE_S = 10;

type Exits = ReadonlyMap<CountedMovement, number>;

export interface Roadside {
  /** People an hour, by the name of each arm that has any. */
  readonly people: Record<string, number>;
  readonly signalPlan?: WrittenPlan;
  readonly notes: readonly string[];
}

function peopleIn(
  { people, survey }: Count,
  { slices, startS, endS }: Window,
  exits: Exits,
): Map<number, number> {
  const perH = new Map<number, number>();
  for (const { bin, durationS } of slices) {
    for (const [arm, count] of (bin && people.get(bin.startS)) ?? []) {
      const share = durationS / (bin?.durationS ?? 1);
      perH.set(arm, (perH.get(arm) ?? 0) + (count * share * 3600) / (endS - startS));
    }
  }
  // Synchro lists, under each turn, the people whom it meets: those on the arm that it leaves by.
  for (const [{ arm, turn }, exit] of exits) {
    const met = survey?.arms.get(arm)?.groups.get(turn)?.peoplePerH ?? 0;
    if (met > 0 && turn !== 'T') perH.set(exit, Math.max(met, perH.get(exit) ?? 0));
  }
  return perH;
}

function splitS({ maxGreenS, yellowS, allRedS }: PhaseTimes): number {
  return maxGreenS + yellowS + allRedS;
}

/**
 * A controller runs two rings of phases side by side, which meet at barriers. Here there is one ring, so a new stage
 * begins wherever either changes, unless that would leave one too short to show.
 */
function stagesOf(phases: readonly RingPhase[]): (PhaseTimes & { numbers: number[] })[] {
  const distinct = (values: number[]): number[] => [...new Set(values)].sort((a, b) => a - b);
  return distinct(phases.map(({ barrier }) => barrier)).flatMap((barrier) => {
    const own = phases.filter((phase) => phase.barrier === barrier).sort((a, b) => a.position - b.position);
    const rings = distinct(own.map(({ ring }) => ring)).map((ring) => {
      let endS = 0;
      return own
        .filter((phase) => phase.ring === ring)
        .map((phase) => ({ ...phase, endS: (endS += splitS(phase)) }));
    });
    const lastS = Math.max(...rings.flat().map(({ endS }) => endS));
    const cutsS = [0];
    for (const endS of distinct(rings.flatMap((ring) => ring.slice(0, -1).map((phase) => phase.endS))))
      if (endS - cutsS[cutsS.length - 1] >= SHORTEST_STAGE_S && lastS - endS >= SHORTEST_STAGE_S)
        cutsS.push(endS);
    return cutsS.map((fromS, i) => {
      const toS = cutsS[i + 1] ?? lastS;
      // A phase too short for a stage of its own shares the one that it falls in.
      const active = rings.flatMap((ring) => {
        const inside = ring.filter(
          (phase) => phase.endS - splitS(phase) / 2 >= fromS && phase.endS - splitS(phase) / 2 < toS,
        );
        return [...inside, ring.find(({ endS }) => endS > (fromS + toS) / 2) ?? ring[ring.length - 1]];
      });
      const longest = active.reduce((a, b) => (b.yellowS + b.allRedS > a.yellowS + a.allRedS ? b : a));
      const { yellowS, allRedS } = longest;
      const minGreenS = Math.max(...active.map((phase) => phase.minGreenS));
      return {
        numbers: active.map(({ number }) => number),
        minGreenS,
        maxGreenS: toS - fromS - yellowS - allRedS,
        yellowS,
        allRedS,
      };
    });
  });
}

function planOf({ arms, timing }: Survey, exits: Exits, notes: string[]): WrittenPlan | undefined {
  if (!timing) return undefined;
  const stages = stagesOf(timing.phases);
  const movements = [...exits].map(([{ arm, turn }, exit]) => {
    const groups = arms.get(arm)?.groups;
    // A turn with no phase of its own goes with its neighbour in the lane.
    const group = [turn, turn === 'U' ? 'L' : 'T', 'T', 'L', 'R']
      .map((code) => groups?.get(code as typeof turn))
      .find((each) => each && each.phases.length + each.permittedPhases.length > 0);
    return { traffic: { approach: COMPASS[arm], turn: TURN_NAMES[turn], exit: COMPASS[exit] }, ...group };
  });
  const changes = new Set<string>();
  const phases = stages.map(({ numbers, ...times }): WrittenPhase => {
    const runs = (own: readonly number[] = []): boolean => own.some((number) => numbers.includes(number));
    const permitted = movements.filter(
      (movement) => !runs(movement.phases) && runs(movement.permittedPhases),
    );
    return {
      green: movements.filter((movement) => runs(movement.phases)).map(({ traffic }) => traffic),
      ...(permitted.length > 0 && { permitted: permitted.map(({ traffic }) => traffic) }),
      ...withinLimits(times, timing.fixed, (sentence) => changes.add(sentence)),
    };
  });
  const served = phases.flatMap(({ green, permitted = [] }) => [...green, ...permitted]);
  if (phases.length > MAX_PHASES || movements.some(({ traffic }) => !served.includes(traffic))) {
    notes.push(
      'Left out the signal plan, as it does not give every movement a phase; "actuated" chooses its own.',
    );
    return undefined;
  }
  notes.push(planSentence(timing.fixed, phases.length), ...changes);
  return { phases };
}

export function roadsideOf(count: Count, window: Window, exits: Exits): Roadside {
  const notes: string[] = [];
  const arms = new Set([...exits].flatMap(([{ arm }, exit]) => [arm, exit]));
  const counted = [...peopleIn(count, window, exits)]
    .filter(([, perH]) => perH >= 0.05)
    .sort(([a], [b]) => a - b);
  const kept = counted.filter(([arm]) => arms.has(arm));
  const people = Object.fromEntries(
    kept.map(([arm, perH]) => [COMPASS[arm], Math.min(MAX_PEDESTRIANS_PER_H, Number(perH.toFixed(1)))]),
  );
  const each = Object.entries(people).map(([name, perH]) => `${name} ${perH}`);
  notes.push(
    each.length > 0
      ? `People an hour across each arm, evenly over the window: ${each.join(', ')}. --pedestrians 0 leaves them out.`
      : 'No people were read for the window; --pedestrians adds some.',
  );
  if (kept.length < counted.length) notes.push('Left out the people on a side that has no road.');
  if (kept.some(([, perH]) => perH > MAX_PEDESTRIANS_PER_H))
    notes.push(`A crossing's people were cut to ${MAX_PEDESTRIANS_PER_H} an hour.`);
  return { people, signalPlan: count.survey && planOf(count.survey, exits, notes), notes };
}

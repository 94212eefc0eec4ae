/**
 * The systematic search. Chance misses narrow races, so this replays a small scene with every upset at each instant,
 * and through every way to lose, delay or double a few of its negotiation messages.
 *
 * A fault changes what is sent after it. So messages are counted as they go in each run, and a run is extended only
 * by faults on the messages that came after its last one. That covers every combination once.
 */
import type { BodyDeclaration } from '../../../protocol/body.js';
import { TICK_S } from '../../../protocol/limits.js';
import type { Mishap } from './mishaps.js';
import { play, type Played } from './play.js';
import type { Fault, Scene } from './scene.js';

const FATES = ['lost', 'delayed', 'doubled'] as const;
const SEARCHED_MISHAPS: readonly Mishap[] = ['hardBrake', 'fallBehind', 'breakDown', 'agentDeath'];
/** The two that bound all others: the shortest stop, and the longest with no word. */
const PAIRED_MISHAPS: readonly Mishap[] = ['hardBrake', 'agentDeath'];
const DOWN_S = 0.3;
const CLOCK_STEP_S = -2;
const OBSTACLE_STAYS_S = 7;
/** Messages this long after the upset belong to the recovery, in which vehicles start from rest and little is at stake. */
const RACE_S = 2.5;
/** A second failure comes within this long of the first. */
const CLOSE_S = 3;
/** An outage begins this long before the first failure, and outlasts every stop. */
const OUTAGE = { leadsS: [0, 1], forS: 8 };

export interface Scope {
  /** The most messages that are faulted in one run. */
  readonly messages: number;
  /** The time between the instants of upsets. */
  readonly everyS: number;
  /** One crash or one mishap, or else two mishaps, with each kind of outage and with none. */
  readonly failures?: 1 | 2;
  readonly failSafe?: boolean;
  /** With a body, the vehicles are real ones. */
  readonly body?: BodyDeclaration;
}

/** A scene with its upsets, and all the message faults that go with them. */
export interface Branch {
  readonly scene: Scene;
  readonly messages: number;
}

export function* explore({ scene, messages: depth }: Branch, from = 0): Generator<Played> {
  const upsets = scene.faults.filter(({ kind }) => kind !== 'message');
  const untilS = upsets.length > 0 ? Math.max(...upsets.map(({ atS }) => atS)) + RACE_S : Infinity;
  let messages = 0;
  const played = play(scene, {
    beforeStep({ run, injector }) {
      if (depth > 0) injector.countMessages();
      if (run.timeS <= untilS + TICK_S / 2) messages = injector.messages;
    },
  });
  yield played;
  if (played.violations.length > 0 || depth === 0) return;
  for (let ordinal = from; ordinal < messages; ordinal++) {
    for (const fate of FATES) {
      const faults: Fault[] = [...scene.faults, { atS: 0, kind: 'message', ordinal, fate }];
      yield* explore({ scene: { ...scene, faults }, messages: depth - 1 }, ordinal + 1);
    }
  }
}

/** Who is on the road at each instant, when nothing goes wrong. */
function instantsOf(scene: Scene, everyS: number): { atS: number; ids: string[] }[] {
  const stride = Math.max(1, Math.round(everyS / TICK_S));
  const instants: { atS: number; ids: string[] }[] = [];
  play(scene, {
    beforeStep({ run: { timeS: atS, vehicles } }) {
      if (Math.round(atS / TICK_S) % stride === 0 && vehicles.length > 0)
        instants.push({ atS, ids: vehicles.map(({ id }) => id) });
    },
  });
  return instants;
}

function mishapsAt(atS: number, ids: readonly string[], mishaps: readonly Mishap[]): Fault[] {
  return ids.flatMap((of) =>
    mishaps.map((mishap): Fault => ({ atS, kind: 'mishap', of, mishap, forS: OBSTACLE_STAYS_S })),
  );
}

function* singleUpsets(instants: ReturnType<typeof instantsOf>): Generator<Fault[]> {
  yield [];
  for (const { atS, ids } of instants) {
    const crash = { atS, kind: 'crash', of: 'host:0', forS: DOWN_S } as const;
    yield* [[crash], [{ ...crash, amnesia: true }], [{ ...crash, clockStepS: CLOCK_STEP_S }]];
    for (const mishap of mishapsAt(atS, ids, SEARCHED_MISHAPS)) yield [mishap];
  }
}

function outagesBefore(firstS: number): Fault[][] {
  const { leadsS, forS } = OUTAGE;
  return leadsS.flatMap((leadS) => {
    const atS = Math.max(0, Math.round((firstS - leadS) * 10) / 10);
    return [
      [{ atS, kind: 'outage', forS }],
      [{ atS, kind: 'crash', of: 'host:0', forS: DOWN_S, amnesia: true }],
    ];
  });
}

function* doubleUpsets(instants: ReturnType<typeof instantsOf>): Generator<Fault[]> {
  for (const { atS, ids } of instants) {
    const later = instants.filter((each) => each.atS >= atS && each.atS <= atS + CLOSE_S + TICK_S / 2);
    for (const [i, id] of ids.entries()) {
      // Two at one instant are taken in one order only.
      const seconds = later.flatMap((each) =>
        mishapsAt(
          each.atS,
          each.atS === atS ? ids.slice(i + 1) : each.ids.filter((other) => other !== id),
          PAIRED_MISHAPS,
        ),
      );
      for (const first of mishapsAt(atS, [id], PAIRED_MISHAPS))
        for (const second of seconds)
          for (const outage of [[], ...outagesBefore(atS)]) yield [...outage, first, second];
    }
  }
}

export function branchesOf(
  plain: Scene,
  { messages, everyS, failures = 1, failSafe = false, body }: Scope,
): Branch[] {
  const scene = {
    ...plain,
    scenario: { ...plain.scenario, body, rules: { failSafe } },
    vehicles: plain.vehicles.map((vehicle, i) => (body ? { ...vehicle, real: true, wheel: i % 2 } : vehicle)),
  };
  const upsets = (failures === 1 ? singleUpsets : doubleUpsets)(instantsOf(scene, everyS));
  return Array.from(upsets, (faults) => ({ scene: { ...scene, faults }, messages }));
}

/**
 * The systematic search. Chance misses narrow races, so this replays a small scene through every way to lose, delay
 * or double a few of its negotiation messages, crossed with one crash or mishap at each instant.
 *
 * A fault changes what is sent after it. So messages are counted as they go in each run, and a run is extended only
 * by faults on the messages that came after its last one. That covers every combination once.
 */
import { TICK_S } from '../../../protocol/limits.js';
import { isNegotiation } from '../../../protocol/topics.js';
import { Simulation } from '../simulation.js';
import { Checkers, type Violation } from './checkers.js';
import { drain } from './drain.js';
import type { Finding } from './inquest.js';
import { remedy, type Mishap } from './mishaps.js';
import { SCENES } from './scenes.js';

const MESSAGE_FAULTS = ['lost', 'delayed', 'doubled'] as const;
/** Long enough to cross a resend, and short enough to be believed. */
const LATE_S = 0.65;
const CRASHES = ['crash', 'amnesia', 'clockStep'] as const;
const SEARCHED_MISHAPS: readonly Mishap[] = ['hardBrake', 'fallBehind', 'breakDown', 'agentDeath'];
const DOWN_S = 0.3;
const CLOCK_STEP_S = -2;
const OBSTACLE_STAYS_S = 7;
/** Messages this long after the upset belong to the recovery, in which vehicles start from rest and little is at stake. */
const RACE_S = 2.5;

export type Upset = { readonly atS: number } & (
  { readonly crash: (typeof CRASHES)[number] } | { readonly mishap: Mishap; readonly id: string }
);

/** One scene and upset, with all the message faults that go with it. */
export interface Branch {
  readonly scene: number;
  readonly upset: Upset | undefined;
  /** The most messages that are faulted in one run. */
  readonly depth: number;
}

type MessageFault = readonly [ordinal: number, fault: (typeof MESSAGE_FAULTS)[number]];

export interface Coverage {
  runs: number;
  wedged: number;
  readonly findings: Finding[];
  readonly failures: string[];
}

interface Replay {
  readonly messages: number;
  readonly wedged: number;
  readonly violations: readonly Violation[];
  readonly findings: readonly Finding[];
}

export function replay({ scene, upset }: Branch, faults: readonly MessageFault[]): Replay {
  const run = new Simulation(SCENES[scene].scenario);
  const { world } = run;
  const checkers = new Checkers(world);
  const untilS = upset ? upset.atS + RACE_S : Infinity;
  const seen = new Set<string>();
  let messages = 0;
  world.network.intercept = (_topic, message, to) => {
    if (world.nowS > untilS || !isNegotiation(message.type)) return message;
    // A call-back is repeated at each tick. To fault the first and the one after it covers the rest.
    if (message.type === 'reject' || message.type === 'vehicleAcknowledge') {
      const key =
        message.type === 'reject'
          ? `${message.reason}/${message.recipient}`
          : `${message.declinedId}/${message.sender}`;
      const repeats =
        message.type === 'reject' ? message.reason === 'hazard' : message.declinedId !== undefined;
      if (repeats && seen.has(`again/${key}`)) return message;
      seen.add(seen.has(key) ? `again/${key}` : key);
    }
    const ordinal = messages++;
    const fault = faults.find(([at]) => at === ordinal)?.[1];
    if (fault === 'delayed' || fault === 'doubled') world.network.postLate(message, to, LATE_S);
    return fault === 'lost' || fault === 'delayed' ? undefined : message;
  };
  const runUntil = (timeS: number): void => {
    while (run.timeS < timeS - TICK_S / 2 && (!world.drained || checkers.busy)) {
      run.step();
      checkers.inspect();
    }
  };
  runUntil(upset?.atS ?? 0);
  if (upset && 'crash' in upset) {
    const { crash } = upset;
    run.restartManager({
      keepState: crash !== 'amnesia',
      downS: DOWN_S,
      clockStepS: crash === 'clockStep' ? CLOCK_STEP_S : 0,
    });
  }
  const victim = upset && 'mishap' in upset ? world.vehicle(upset.id) : undefined;
  if (upset && 'mishap' in upset && victim?.onRoad) {
    checkers.strike(victim, upset.mishap);
    runUntil(upset.atS + OBSTACLE_STAYS_S);
    remedy(world, victim);
  }
  const wedged = drain(run, checkers);
  return {
    messages,
    wedged,
    violations: checkers.violations,
    findings: checkers.verdicts.map(({ finding }) => finding),
  };
}

export function explore(branch: Branch): Coverage {
  const coverage: Coverage = { runs: 0, wedged: 0, findings: [], failures: [] };
  const visit = (faults: readonly MessageFault[]): void => {
    const { messages, wedged, violations, findings } = replay(branch, faults);
    coverage.runs++;
    coverage.wedged += wedged;
    coverage.findings.push(...findings);
    if (violations.length > 0) return void coverage.failures.push(describe(branch, faults, violations[0]));
    if (faults.length === branch.depth) return;
    for (let ordinal = (faults.at(-1)?.[0] ?? -1) + 1; ordinal < messages; ordinal++)
      for (const fault of MESSAGE_FAULTS) visit([...faults, [ordinal, fault]]);
  };
  visit([]);
  return coverage;
}

/** Every upset of a scene, at instants `everyS` apart for as long as each vehicle is on the road, and no upset. */
export function branchesOf(scene: number, depth: number, everyS: number): Branch[] {
  const run = new Simulation(SCENES[scene].scenario);
  const upsets: (Upset | undefined)[] = [undefined];
  const stride = Math.max(1, Math.round(everyS / TICK_S));
  for (let step = 1; !run.done; step++) {
    run.step();
    const { timeS: atS, vehicles } = run;
    if (step % stride !== 0 || vehicles.length === 0) continue;
    upsets.push(...CRASHES.map((crash) => ({ atS, crash })));
    for (const { id } of vehicles) upsets.push(...SEARCHED_MISHAPS.map((mishap) => ({ atS, mishap, id })));
  }
  return upsets.map((upset) => ({ scene, upset, depth }));
}

function describe(
  { scene, upset }: Branch,
  faults: readonly MessageFault[],
  { kind, timeS, detail }: Violation,
): string {
  const steps = faults.map(([ordinal, fault]) => `message ${ordinal} ${fault}`);
  if (upset)
    steps.push(`${'crash' in upset ? upset.crash : `${upset.mishap} of ${upset.id}`} at ${upset.atS} s`);
  return `scene ${SCENES[scene].name}, ${steps.join(', ') || 'no fault'}: ${kind} at ${timeS.toFixed(1)} s (${detail})`;
}

/** A junction's signal program and its crossings for people, as a scenario has them. */
import { bearing, distance } from '../../../protocol/geometry/path.js';
import { crossingSchema, type CrossingSpec, type Movement } from '../../../protocol/junction.js';
import { MAX_CROSSINGS } from '../../../protocol/limits.js';
import { MAX_PHASES, type WrittenPlan } from '../../scenario/signal-plan.js';
import type { Notes } from '../notes.js';
import { planSentence, withinLimits } from '../phase-times.js';
import { fromCentre } from './arms.js';
import type { Element } from './element.js';
import type { ImportedJunction } from './junction.js';
import type { Connection, Network, Node } from './network.js';
import { readXml } from './xml.js';

/** A crossing belongs to an arm if its middle is this near to one of the arm's lanes where they end. */
const NEAR_ARM_M = 15;

interface Stage {
  readonly green: string[];
  readonly permitted: string[];
  minGreenS: number;
  maxGreenS: number;
  yellowS: number;
  allRedS: number;
}

/** A way across several nodes has a signal at each, and so several letters. */
function stateOf(connection: Connection, phase: Element): string[] {
  const state = phase.required('state');
  return (connection.steps ?? [connection]).flatMap(({ element }) => {
    const index =
      element.text('tl') === undefined || element.text('linkIndex') === '-1'
        ? undefined
        : element.number('linkIndex');
    return index === undefined ? [] : (state[index] ?? phase.fail(`has no state for link ${index}`));
  });
}

/** A way with no signal is never stopped, and gives way. `s` is a red that allows a turn after a stop. */
function letterOf(connection: Connection, phase: Element): 'G' | 'g' | 'y' | 'r' {
  const letters = stateOf(connection, phase);
  if (letters.some((letter) => /[rus]/.test(letter))) return 'r';
  if (letters.some((letter) => /y/i.test(letter))) return 'y';
  return letters.length > 0 && letters.every((letter) => letter === 'G') ? 'G' : 'g';
}

/**
 * The phases that recur, in their order. A phase may name the `next`. Of several, a fixed program takes the first,
 * and an actuated one any, so there all that can be reached are kept, in the order of the file.
 */
function cycleOf(program: Element, fixed: boolean): Element[] {
  const phases = program.all('phase');
  const nexts = phases.map((phase, i) => {
    const named = phase
      .list('next')
      .map(Number)
      .filter((next) => next !== -1);
    if (named.some((next) => !phases[next]))
      phase.fail(`has a "next" that is not a phase from 0 to ${phases.length - 1}`);
    return named.length > 0 ? named.slice(0, fixed ? 1 : undefined) : [(i + 1) % phases.length];
  });
  const after = (start: number): number[] => {
    const reached = new Set(nexts[start]);
    for (const at of reached) for (const next of nexts[at]) reached.add(next);
    return [...reached];
  };
  // Phases that only lead into the cycle run once, and are left out.
  const first = [0, ...after(0)].find((at) => after(at).includes(at)) ?? 0;
  const cycle = [first, ...after(first).filter((at) => at !== first)];
  return (cycle.some((at) => nexts[at].length > 1) ? cycle.sort((a, b) => a - b) : cycle).map(
    (at) => phases[at],
  );
}

/** SUMO lists yellows and all-reds as phases of their own. Here each belongs to the green before it. */
function stagesOf(program: Element, links: ImportedJunction['links'], fixed: boolean): Stage[] {
  const phases = cycleOf(program, fixed).map((phase) => {
    const letters = links.map(({ connection }) => letterOf(connection, phase));
    const having = (letter: string): string[] =>
      links.filter((_, i) => letters[i] === letter).map(({ movement }) => movement.id);
    const durationS = phase.time('duration') ?? phase.fail('has no "duration"');
    const [leastS, mostS] = ['minDur', 'maxDur'].map((key) => (fixed ? undefined : phase.time(key)));
    // A green that has a minimum and no maximum lasts for as long as traffic comes.
    const [minGreenS, maxGreenS] = [
      leastS ?? durationS,
      mostS ?? (leastS === undefined ? durationS : Infinity),
    ];
    const signalled = links.some(({ connection }, i) => /g/i.test(letters[i]) && isSignalled(connection));
    const kind = letters.includes('y') ? 'yellow' : signalled ? 'green' : 'red';
    return { kind, durationS, minGreenS, maxGreenS, green: having('G'), permitted: having('g') };
  });
  const first = phases.findIndex(({ kind }) => kind === 'green');
  const stages: Stage[] = [];
  for (const { kind, durationS, ...phase } of first < 0
    ? []
    : [...phases.slice(first), ...phases.slice(0, first)]) {
    const last = stages[stages.length - 1];
    if (kind !== 'green') last[kind === 'yellow' ? 'yellowS' : 'allRedS'] += durationS;
    else if (
      last?.yellowS + last?.allRedS === 0 &&
      `${last.green}/${last.permitted}` === `${phase.green}/${phase.permitted}`
    ) {
      // The two differ only in what people are shown.
      last.minGreenS += phase.minGreenS;
      last.maxGreenS += phase.maxGreenS;
    } else stages.push({ ...phase, yellowS: 0, allRedS: 0 });
  }
  return stages;
}

function isSignalled(connection: Connection): boolean {
  return signalsAt(connection).length > 0;
}

function signalsAt(connection: Connection): string[] {
  return (connection.steps ?? [connection]).flatMap(({ element }) => element.text('tl') ?? []);
}

/** As in SUMO, the last program to be loaded is the one that runs. */
export async function importPlan(
  network: Network,
  additionalPaths: readonly string[],
  { links }: ImportedJunction,
  notes: Notes,
): Promise<WrittenPlan | undefined> {
  const ids = new Set(links.flatMap(({ connection }) => signalsAt(connection)));
  const [id] = ids;
  let program = network.programs.get(id);
  if (!program) return undefined;
  for (const path of additionalPaths) {
    await readXml(path, (element) => {
      if (element.name === 'tlLogic' && element.text('id') === id && element.all('phase').length > 0)
        program = element;
    });
  }
  const leaveOut = (why: string): undefined =>
    void notes.add(`Left out the signal plan, as ${why}; "actuated" chooses its own.`);
  const type = program.text('type') ?? 'static';
  if (ids.size > 1) return leaveOut('the junction has several');
  if (program.all('phase').length === 0) return leaveOut('it has no phases');
  if (!['static', 'actuated', 'delay_based'].includes(type))
    return leaveOut('it is not static, actuated or delay-based');
  const fixed = type === 'static';
  const stages = stagesOf(program, links, fixed);
  const served = ({ id: movementId }: Movement): boolean =>
    stages.some(({ green, permitted }) => [...green, ...permitted].includes(movementId));
  if (
    program
      .all('phase')
      .some((phase) => links.some(({ connection }) => stateOf(connection, phase).includes('s')))
  )
    notes.add('Took the turns that the signal plan allows on red, after a stop, as waiting for their green.');
  if (stages.length > MAX_PHASES) return leaveOut(`it has over ${MAX_PHASES} greens`);
  if (!links.every(({ movement }) => served(movement)))
    return leaveOut('it never lets some movement right across');
  notes.add(planSentence(fixed, stages.length));
  return {
    phases: stages.map(({ green, permitted, ...times }) => ({
      green,
      ...(permitted.length > 0 && { permitted }),
      ...withinLimits(times, fixed, (sentence) => notes.add(sentence)),
    })),
  };
}

/** Each is named for the arm that it lies across. */
export function importCrossings(
  network: Network,
  node: Node,
  { lanes }: ImportedJunction,
  notes: Notes,
): CrossingSpec[] {
  const crossings: CrossingSpec[] = [];
  const { minValue, maxValue } = crossingSchema.shape.widthM;
  for (const {
    id,
    lanes: [lane],
  } of network.crossings) {
    if (!node.members.has(id.slice(1, id.lastIndexOf('_')))) continue;
    const shape = fromCentre(node, lane.element.shape('shape')).map(({ x, y }) => ({
      x: Number(x.toFixed(2)),
      y: Number(y.toFixed(2)),
    }));
    if (shape.length < 2) lane.element.fail('needs a shape of two or more points');
    const [from, to] = [shape[0], shape[shape.length - 1]];
    const middle = { x: (from.x + to.x) / 2, y: (from.y + to.y) / 2 };
    const [nearest] = lanes
      .map(({ arm, inbound, points }) => {
        const [mouth, behind] = inbound ? points.toReversed() : points;
        return {
          arm,
          awayM: distance(mouth, middle),
          across: Math.abs(Math.sin(bearing(mouth, behind) - bearing(from, to))) > 0.5,
        };
      })
      .filter(({ awayM, across }) => across && awayM < NEAR_ARM_M)
      .sort((a, b) => a.awayM - b.awayM);
    const name = nearest?.arm ?? 'middle';
    const twins = crossings.filter((other) => other.id.replace(/-\d+$/, '') === name).length;
    const widthM = Math.min(maxValue as number, Math.max(minValue as number, lane.widthM));
    const crossing = { id: twins === 0 ? name : `${name}-${twins + 1}`, from, to, widthM };
    if (crossingSchema.safeParse(crossing).success && crossings.length < MAX_CROSSINGS)
      crossings.push(crossing);
    else
      notes.add(`Left out a crossing that is not 2 to 120 m long, or is past the limit of ${MAX_CROSSINGS}.`);
  }
  if (crossings.length > 0)
    notes.add(`Its ${crossings.length} crossing(s) have nobody on them; add people with --pedestrians.`);
  return crossings;
}

/** The traffic that a model sends through each managed junction, for the policies that are timed from it. */
import { readDemand, type Crossing } from '../../import/sumo/demand.js';
import { Tally } from '../../import/sumo/tally.js';
import { InputError } from '../../runtime/errors.js';
import { quoted } from '../../scenario/files/wording.js';
import { MAX_DURATION_S } from '../../scenario/limits.js';
import type { TurnFlow } from '../../scenario/setup.js';
import type { Site } from '../road/site.js';
import type { ModelJunction } from './model.js';
import type { Prepared } from './prepare.js';

/** The route files are read once for each junction, which these policies can be spared. */
const BLIND_POLICIES = ['horizon', 'pvm', 'pdm', 'fcfs', 'stop'];
/** Demand that spans this share of the configuration's time is taken to fill it. */
const FILLS = 0.8;

export function readsDemand(policy: string): boolean {
  return !BLIND_POLICIES.includes(policy);
}

/** A configuration may run long after its demand has ended, or have no end at all. */
function spanS(crossings: readonly Crossing[], configuredS: number): number {
  const timesS = [...new Set(crossings.map(({ timeS }) => timeS))];
  const firstToLastS = timesS[timesS.length - 1] - timesS[0];
  const seenS = (firstToLastS * timesS.length) / (timesS.length - 1);
  if (!(seenS > 0)) return Number.isFinite(configuredS) ? configuredS : 3600;
  return seenS > FILLS * configuredS ? configuredS : seenS;
}

function flowsOf({ ways, lanes }: Site, crossings: readonly Crossing[], forS: number): TurnFlow[] {
  const armOf = (laneId: string): string => lanes.find(({ id }) => id === laneId)?.arm ?? '';
  const flows = new Map<string, TurnFlow>();
  for (const { from, to } of crossings) {
    const { movement } = ways.find((way) => way.from.edge === from && way.to.edge === to) ?? {};
    if (!movement) continue;
    const trip = { approach: armOf(movement.fromLane), turn: movement.turn, exit: armOf(movement.toLane) };
    const key = JSON.stringify(trip);
    flows.set(key, { ...trip, vehPerH: (flows.get(key)?.vehPerH ?? 0) + 3600 / forS });
  }
  return [...flows.values()];
}

/** Gives each junction the model's demand, in its flows and in the scenario that `--write` saves. */
export async function withDemand(
  prepared: Prepared,
  durationS: number | undefined,
  warn: (text: string) => void,
): Promise<Prepared> {
  const { configuration, model, seed } = prepared;
  const { inputs } = configuration;
  const { beginS = 0 } = inputs;
  const endS = durationS === undefined ? (inputs.endS ?? Infinity) : beginS + durationS;
  const junctions: ModelJunction[] = [];
  for (const one of model.junctions) {
    const { site } = one;
    const [lost, unobeyed] = [new Tally(), new Tally()];
    const notes = { lost, unobeyed, leftOut: new Tally(), guessed: new Tally(), changed: new Tally() };
    const about = `the demand that junction ${quoted(site.id)} expects`;
    const place = { network: model.network, node: site.node };
    const crossings = await readDemand(inputs, place, { window: { beginS, endS }, seed }, notes).catch(
      (error: unknown) => {
        if (!(error instanceof InputError)) throw error;
        warn(`${about} is taken as none: ${error.message}`);
        return [];
      },
    );
    for (const [what] of [...lost.counts(), ...unobeyed.counts()])
      warn(`${about} takes no account of ${what}`);
    const forS = spanS(crossings, endS - beginS);
    const flows = flowsOf(site, crossings, forS);
    const demand = { intervals: [{ durationS: Math.min(forS, MAX_DURATION_S), flows }] };
    junctions.push({ ...one, flows, scenario: { ...one.scenario, demand } });
  }
  return { ...prepared, model: { ...model, junctions } };
}

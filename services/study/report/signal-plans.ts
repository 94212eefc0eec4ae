/** The plans that the signals ran to. */
import { Junction } from '../../../protocol/geometry/junction.js';
import { Separation } from '../../manager/ledger/separation.js';
import type { Phase } from '../../manager/policies/greens.js';
import { RunningPolicy } from '../../manager/policies/running-policy.js';
import { timed } from '../../manager/policies/signal.js';
import { jobsOf, setupOf } from '../plan.js';
import type { Results } from '../results.js';
import { html, table, type Content, type Markup } from './html.js';

/** For each of the study's flows, what a manager would work its plans out from. */
function byDemand({ study }: Results, junction: Junction): { demand: string; policies: RunningPolicy }[] {
  const [job] = jobsOf(study);
  return study.flows.map((flow) => ({
    demand: flow === undefined ? 'As drawn above' : `${flow} veh/h/lane`,
    policies: new RunningPolicy(Separation.of(junction), setupOf(study, { ...job, flow }), () => undefined),
  }));
}

function paperPlan(results: Results): Markup {
  const junction = new Junction(results.setup.junction);
  const plans = byDemand(results, junction).map(({ demand, policies }) => ({
    demand,
    ...timed(policies.demand(), junction),
  }));
  const rows = plans.map(({ demand, cycleS, phases }) => [
    demand,
    ...[
      cycleS,
      ...phases.map(({ greenS }) => greenS),
      phases.reduce((leftS, { greenS }) => leftS - greenS, cycleS),
    ].map((timeS) => timeS.toFixed(1)),
  ]);
  const head = [
    'Demand',
    'Cycle',
    ...plans[0].phases.map(({ arm }) => `Green, ${arm}`),
    'Between greens, in all',
  ];
  return html`${table('The plan of signal (s)', head, rows)}
    <p class="note">
      It is timed for the demand by Webster's method. Opposite arms never move together, so a signal on the
      street may well do better.
      ${junction.crossings.length > 0 && 'The time between greens includes phases for people alone, which are skipped when nobody has pressed.'}
    </p>`;
}

/** Such as "north straight, right; south straight". */
function trafficText(ids: readonly string[], { routes }: Junction): string {
  const named = routes.filter(({ movement }) => ids.includes(movement.id));
  const arms = [...new Set(named.map(({ from }) => from.arm))].map((arm) => {
    const turns = named.filter(({ from }) => from.arm === arm).map(({ movement }) => movement.turn);
    return `${arm} ${[...new Set(turns)].join(', ')}`;
  });
  return arms.join('; ') || 'none';
}

function phaseCells(
  { green, permitted, minGreenS, maxGreenS, yellowS, allRedS }: Phase,
  junction: Junction,
): string[] {
  const protectedIds = green.filter((id) => !permitted.includes(id));
  return [
    ...[protectedIds, permitted].map((ids) => trafficText(ids, junction)),
    ...[minGreenS, maxGreenS, yellowS, allRedS].map((timeS) => timeS.toFixed(1)),
  ];
}

function actuatedPlan(results: Results): Markup {
  const junction = new Junction(results.setup.junction);
  const plans = byDemand(results, junction).map(({ demand, policies }) => ({
    demand,
    ...policies.signalPlan(),
  }));
  const rows = plans.flatMap(({ demand, phases }) =>
    phases.map((phase, i) => [
      plans.length > 1 ? `${i + 1}, at ${demand}` : i + 1,
      ...phaseCells(phase, junction),
    ]),
  );
  const head = [
    'Phase',
    'Green',
    'Green, giving way',
    'Shortest green',
    'Longest green',
    'Yellow',
    'All-red',
  ];
  const [{ fixed, gapS }] = plans;
  return html`${table('The plan of actuated (s)', head, rows)}
    <p class="note">
      ${results.setup.signalPlan ? "This is the scenario's own plan." : 'Its phases are those that serve the demand in the shortest cycle.'}
      ${fixed ? 'It is fixed-time.' : `A green ends at a gap of ${gapS} s, and a phase that nobody waits for is skipped.`}
      Vehicles know when their green begins, so they lose no time in starting; drivers would.
    </p>`;
}

const PLANS = new Map([
  ['signal', paperPlan],
  ['actuated', actuatedPlan],
]);

export function signalPlans(results: Results): Content {
  return results.policies.map((policy) => PLANS.get(policy)?.(results) ?? false);
}

/** What the study took for granted. Each assumption is one row, and each policy that runs to a plan prints it. */
import { describePolicy } from '../../manager/policies/descriptions.js';
import { PERFECT_NETWORK } from '../../simulator/network.js';
import { bodiesOf, type BodyGroup } from '../bodies.js';
import { listedArrivals } from '../growth.js';
import type { Results } from '../results.js';
import { definitions, html, type Content, type Markup } from './html.js';
import { peopleAssumed } from './people.js';
import { signalPlans } from './signal-plans.js';

const EITHER = new Intl.ListFormat('en-GB', { type: 'disjunction' });

function percent(share: number): string {
  return `${Number((share * 100).toFixed(2))}%`;
}

function source({ study: { scenario } }: Results): Content {
  const { assumptions = [], description = '' } = scenario;
  if (assumptions.length === 0) return description !== '' && description;
  return html`<ul>
    ${assumptions.map((text) => html`<li>${text}</li>`)}
  </ul>`;
}

function traffic(results: Results): Content {
  const { flows, seeds, growth, overrides, scenario } = results.study;
  const isListed = listedArrivals(scenario, overrides) !== undefined;
  const drawn = seeds.length === 1 ? `seed ${seeds[0]}` : `seeds ${seeds[0]} to ${seeds.at(-1)}`;
  return [
    `${results.setup.durationS} s of demand, at a mean of ${results.volumeVehPerH().toFixed(0)} veh/h in all. `,
    flows[0] !== undefined && `The flow is set to ${EITHER.format(flows.map(String))} veh/h/lane. `,
    growth !== 1 && `Every movement is multiplied by a growth factor of ${growth}. `,
    isListed
      ? 'Vehicles arrive as listed.'
      : `Vehicles arrive at random (${drawn}), not in bunches from a signal upstream.`,
  ];
}

function bodyText({ name, figures }: BodyGroup): string {
  if (name === 'ideal') return 'Ideal: they obey at once, and know exactly where they are.';
  const { deadTimeS, accelerationLagS, steeringLagS, jerkLimitMps3, positionNoiseM, speedNoiseMps } = figures;
  const jerk = jerkLimitMps3 === undefined ? '' : ` Jerk is limited to ${jerkLimitMps3} m/s³.`;
  return (
    `${name[0].toUpperCase()}${name.slice(1)}: a command takes ${deadTimeS} s to act, and then acceleration ` +
    `lags by ${accelerationLagS} s and steering by ${steeringLagS} s.${jerk} Sensor noise is ${positionNoiseM} m ` +
    `and ${speedNoiseMps} m/s, and the mass is known to within ${percent(figures.massError)}.`
  );
}

function bodies({ setup }: Results): Content {
  const groups = bodiesOf(setup);
  if (groups.length === 1) return bodyText(groups[0]);
  return html`<ul>
    ${groups.map((group) => html`<li>${bodyText(group)} (${group.classes.join(', ')})</li>`)}
  </ul>`;
}

function spacing({ setup, study }: Results): Content {
  const { marginS, standstillGapM, headwayS, failSafe } = setup.junction.rules;
  return [
    `Plans keep at least ${marginS} s between crossing vehicles, and ${standstillGapM} m plus ${headwayS} s behind the one ahead. `,
    bodiesOf(setup).some(({ name }) => name !== 'ideal') && 'Bodies that are not ideal are given more room. ',
    failSafe
      ? 'Spacing is fail-safe: each vehicle can always stop short of all ground that another may occupy. '
      : 'Spacing is not fail-safe: a vehicle that breaks down suddenly may be too close to avoid. ',
    `Platoons have up to ${EITHER.format(study.platoonSizes.map(String))} vehicles. `,
    setup.exclusive && 'Under every policy, conflicting movements never share the junction.',
  ];
}

function radio({ study: { network = PERFECT_NETWORK } }: Results): Content {
  const { loss, duplicate, latencyMs, jitterMs } = network;
  return [
    loss > 0 ? `${percent(loss)} of deliveries are lost. ` : 'No message is lost. ',
    duplicate > 0 && `${percent(duplicate)} of deliveries are doubled. `,
    latencyMs + jitterMs > 0
      ? `Each takes ${latencyMs}${jitterMs > 0 ? ` to ${latencyMs + jitterMs}` : ''} ms.`
      : 'None is late.',
  ];
}

/** A row that gives false is left out. */
const ROWS: Record<string, (results: Results) => Content> = {
  Scenario: source,
  Traffic: traffic,
  Automated: () => 'All vehicles, under the signals and the stop too.',
  People: peopleAssumed,
  Bodies: bodies,
  Spacing: spacing,
  Radio: radio,
};

export function assumptions(results: Results): Markup {
  const policies = results.study.policies.map(({ name, file }): [string, Content] => [
    name,
    file === undefined
      ? describePolicy(name).sentence
      : `Your own policy, from ${file}. The manager checks every plan that it proposes.`,
  ]);
  return html`<h2>Assumptions</h2>
    ${definitions(Object.entries(ROWS).map(([name, row]) => [name, row(results)]))}
    <h3>The policies</h3>
    ${definitions(policies)} ${signalPlans(results)}`;
}

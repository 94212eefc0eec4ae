/** How sure a study can be that its best policy is the best. Policies are compared seed by seed. */
import type { Results } from '../results.js';
import { ranking } from '../service.js';
import { estimate } from '../statistics.js';

const LIST = new Intl.ListFormat('en-GB');
/** With fewer, a 95% interval spans over twelve standard errors, and would tell nothing apart. */
const LEAST_SEEDS = 3;

/** `unproven`: less delay on every shared seed, but by a margin that chance could explain. */
type Lead = 'clear' | 'unproven' | 'none';

function leadOf(pairs: readonly (readonly [best: number, other: number])[]): Lead {
  // Delays that differ tenfold also vary tenfold from seed to seed, so their ratio is steadier than their difference.
  const scaled = pairs.flat().every((delayS) => delayS > 0) ? Math.log : (delayS: number) => delayS;
  const leads = pairs.map(([best, other]) => scaled(other) - scaled(best));
  const { mean = 0, ci95 = Infinity } = estimate(leads) ?? {};
  if (leads.length >= LEAST_SEEDS && mean > ci95) return 'clear';
  return leads.length > 0 && leads.every((lead) => lead > 0) ? 'unproven' : 'none';
}

export function certaintyText(results: Results): string {
  const [best, ...rest] = ranking(results).map(({ policy }) => policy);
  const seeds = results.study.seeds.length;
  const led = (lead: Lead): string[] =>
    rest.filter((policy) => leadOf(results.pairs(best, policy, 'delayMeanS')) === lead);
  if (rest.length === 0) return '';
  if (seeds === 1) return 'One seed is too few to say whether that order would hold.';
  const [unproven, level] = [led('unproven'), led('none')];
  const rivals =
    unproven.length > 1 && unproven.length === rest.length ? 'every other policy' : LIST.format(unproven);
  return [
    unproven.length > 0 &&
      `It has less than ${rivals} on each seed, but ${seeds} seeds are too few to rule out chance.`,
    level.length > 0 && `It does not beat ${LIST.format(level)} on every seed, so the order may be chance.`,
  ]
    .filter(Boolean)
    .join(' ');
}

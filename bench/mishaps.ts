/** How often one vehicle's failure in busy traffic ends in a collision, under the default rules and with failSafe. */
import { Command } from 'commander';
import { bodyOption, numberFrom, type BodyOptions } from '../services/cli/scenario-options.js';
import { oneFailure, type Failure } from '../services/simulator/faults/one-failure.js';
import { printTable } from './programs.js';

const FAILURES: [string, Failure][] = [
  ['brakes at 7 m/s² without telling its agent', { mishap: 'hardBrake' }],
  ['brakes at 3 m/s² for 2 s, and falls behind', { mishap: 'fallBehind' }],
  ['calls breakDown()', { mishap: 'breakDown' }],
  ['does so 2 s after the manager restarted without state', { mishap: 'breakDown', afterRestart: true }],
  ['loses its agent, and its body stops at 3 m/s²', { mishap: 'agentDeath' }],
];

const { runs, body } = new Command('mishaps')
  .option('--runs <n>', 'seeds for each figure', numberFrom(1, 1e5, 'whole number'), 300)
  .addOption(bodyOption())
  .parse()
  .opts<{ runs: number } & BodyOptions>();

function measure(label: string, failure: Failure, failSafe: boolean): number[] {
  const counts = { collided: 0, failed: 0 };
  for (let seed = 1; seed <= runs; seed++) {
    const { verdicts, violations } = oneFailure(seed, failure, { failSafe, body });
    if (verdicts.length > 0) counts.collided++;
    if (violations.length === 0) continue;
    counts.failed++;
    process.exitCode = 1;
    console.error(`${label}${failSafe ? ', failSafe' : ''}, seed ${seed}: ${JSON.stringify(violations[0])}`);
  }
  return [counts.collided, counts.failed];
}

printTable([
  ['The vehicle', `Runs of ${runs} with a collision`, 'Failed', 'With failSafe'],
  ...FAILURES.map(([label, failure]) => [
    label,
    ...measure(label, failure, false),
    measure(label, failure, true)[0],
  ]),
]);

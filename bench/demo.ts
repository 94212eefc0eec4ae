/**
 * Runs `paim demo` in real time and `paim simulate` on the same arrivals. Exits 1 on a collision, a lost
 * vehicle, or mean delays that differ by more than both 1 s and 15%.
 *
 *   node dist/bench/demo.js [SCENARIO] [--duration S] [--flow N] [--seed N] [--policy NAME]
 */
import { Command } from 'commander';
import type { Summary } from '../services/monitor/measures.js';
import { machine, Rig } from './live/rig.js';

const COLUMNS = [
  'offered',
  'completed',
  'collisions',
  'delayMeanS',
  'delayMaxS',
  'fuelMlPerVeh',
  'messagesPerVeh',
] as const;

const program = new Command('demo')
  .argument('[scenario]')
  .option('--duration <s>', 'seconds of demand', '300')
  .option('--flow <veh/h/lane>')
  .option('--seed <n>')
  .option('--policy <name>')
  .parse();
const flags = Object.entries(program.opts<Record<string, string>>()).map(
  ([name, value]) => `--${name}=${value}`,
);

await Rig.run(async (rig) => {
  const summaryOf = async (...command: string[]): Promise<Summary> => {
    const run = rig.start([...command, '--json', ...flags, ...program.args]);
    await run.exited;
    return JSON.parse(await run.line(/^\{"policy"/)) as Summary;
  };
  const simulated = await summaryOf('simulate');
  console.error('running the demo in real time');
  const live = await summaryOf('demo', '--mqtt-port=0', '--http-port=0');

  console.log(`${live.policy}, ${flags.join(' ')}; ${machine()}\n`);
  console.log(`| Run | ${COLUMNS.join(' | ')} |\n|${' --- |'.repeat(COLUMNS.length + 1)}`);
  for (const [name, summary] of Object.entries({ demo: live, simulate: simulated })) {
    console.log(`| ${name} | ${COLUMNS.map((column) => summary[column]).join(' | ')} |`);
  }
  const gapS = Math.abs(live.delayMeanS - simulated.delayMeanS);
  console.log(`\nThe mean delays differ by ${gapS.toFixed(2)} s.`);
  if (live.collisions + simulated.collisions > 0) throw new Error('there was a collision');
  if (live.completed !== simulated.offered) throw new Error('the demo lost a vehicle');
  if (gapS > Math.max(1, 0.15 * simulated.delayMeanS)) throw new Error('that is over both 1 s and 15%');
});

/** `paim sumo` beside SUMO's own signals: delay and collisions by share of automated vehicles, and wall time. */
import { basename } from 'node:path';
import { Command } from 'commander';
import { numberFrom } from '../services/cli/scenario-options.js';
import { listOf } from '../services/cli/study-options.js';
import { meanOf } from '../services/study/statistics.js';
import { configure } from '../services/sumo/live/configuration.js';
import type { Summary } from '../services/sumo/summary.js';
import { benchmark, PAIM, paim, printTable, run } from './programs.js';
import { sumoVersion } from './sumo/sumo.js';

const command = new Command('sumo-managed')
  .argument('[configs...]', '.sumocfg files (default: the reference junction)')
  .option('--automated <list>', 'percentages, with commas', listOf(numberFrom(0, 100)), [0, 10, 50, 90, 100])
  .option('--flow <veh/h/lane>', 'for the reference junction', numberFrom(1, 3000), 400)
  .option(
    '--duration <s>',
    "seconds of demand (default: an hour, or the configuration's)",
    numberFrom(60, 86_400),
  )
  .option('--seeds <list>', 'with commas', listOf(numberFrom(0, 1e9, 'whole number')), [1])
  .parse();
const { automated, flow, duration, seeds } = command.opts<{
  automated: number[];
  flow: number;
  duration?: number;
  seeds: number[];
}>();
const cut = duration === undefined ? [] : ['--duration', String(duration)];

/** A run with a collision or gridlock still has its figures. It is shown, and fails the benchmark. */
function inSumo(args: readonly string[]): Summary & { wallS: number } {
  console.error(`paim sumo ${args.join(' ')}`);
  const { stdout, stderr, status, wallS } = run(process.execPath, [PAIM, 'sumo', ...args, '--json'], [0, 1]);
  if (stdout === '') throw new Error(stderr.slice(-2000));
  if (status !== 0) process.exitCode = 1;
  return { ...(JSON.parse(stdout) as Summary), wallS };
}

await benchmark(async (folder) => {
  console.log(`${sumoVersion()}; seeds ${seeds.join()}; delays in s\n`);
  for (const config of command.args.length > 0 ? command.args : [undefined]) {
    const source = config ? [config, ...cut] : ['--flow', String(flow), ...cut];
    const rows: (string | number)[][] = [
      [
        'Automated',
        'PAIM',
        'Drivers',
        'Automated vehicles',
        "SUMO's signals",
        'Collisions',
        'Other collisions',
        "Under SUMO's signals",
      ],
    ];
    let wallS = 0;
    for (const percent of automated) {
      const [ours, theirs] = [[], ['--own-signals']].map((control) =>
        seeds.map((seed) =>
          inSumo([...source, '--automated', String(percent / 100), '--seed', String(seed), ...control]),
        ),
      );
      const delay = (parts: Pick<Summary, 'completed' | 'delayMeanS'>[]): string =>
        parts[0].completed > 0 ? meanOf(parts.map(({ delayMeanS }) => delayMeanS)).toFixed(1) : '';
      const sum = (counts: number[]): number => counts.reduce((a, b) => a + b);
      rows.push([
        `${percent}%`,
        ...[ours, ours.map((one) => one.drivers), ours.map((one) => one.automated), theirs].map(delay),
        sum(ours.map((one) => one.collisions)),
        sum(ours.map((one) => one.otherCollisions)),
        sum(theirs.map((one) => one.collisions + one.otherCollisions)),
      ]);
      wallS = ours[0].wallS;
    }
    console.log(config ? basename(config) : `The reference junction at ${flow} veh/h/lane`, '\n');
    printTable(rows);

    if (!config) paim(['sumo', ...source, '--seed', String(seeds[0]), '--write', folder]);
    const alone = await configure(
      config ?? `${folder}/junction.sumocfg`,
      ['--no-warnings'],
      folder,
      config ? duration : undefined,
    );
    const aloneS = run('sumo', alone.argsFor(alone.inputs.netPath)).wallS;
    console.log(
      `Wall time at ${automated.at(-1)}%: ${wallS.toFixed(1)} s, ${(wallS / aloneS).toFixed(1)} times the ${aloneS.toFixed(1)} s of SUMO alone with the same options\n`,
    );
  }
});

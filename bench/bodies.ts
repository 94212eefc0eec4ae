/** What real bodies and fail-safe spacing cost on the reference junction, judged by true positions. */
import { Command } from 'commander';
import { TICK_S } from '../protocol/limits.js';
import { numberFrom } from '../services/cli/scenario-options.js';
import type { Summary } from '../services/monitor/measures.js';
import type { Scenario } from '../services/scenario/schema.js';
import type { SimulationOptions } from '../services/simulator/options.js';
import { Simulation } from '../services/simulator/simulation.js';
import { printTable } from './programs.js';

const FLOWS = [500, 600, 700, 800];
const ROUGH_MPS3 = 5;

const { seeds, duration } = new Command('bodies')
  .option('--seeds <n>', 'seeds for each figure', numberFrom(1, 100, 'whole number'), 1)
  .option('--duration <s>', 'seconds of demand', numberFrom(60, 36_000), 3600)
  .parse()
  .opts<{ seeds: number; duration: number }>();

interface Result extends Summary {
  /** Vehicles whose jerk ever passed the mark, and those that left a plan. */
  readonly rough: number;
  readonly troubled: number;
}

function run(scenario: Scenario, options: SimulationOptions): Result {
  const speeds = new Map<string, [last: number, before?: number]>();
  const [rough, troubled] = [new Set<string>(), new Set<string>()];
  const simulation = new Simulation(scenario, {
    ...options,
    durationS: duration,
    onEvent: (event) => event.type === 'trouble' && troubled.add(event.id),
    onTrip: ({ id }) => speeds.delete(id),
  });
  while (!simulation.done) {
    simulation.step();
    for (const { id, speedMps } of simulation.vehicles) {
      const [last, before] = speeds.get(id) ?? [];
      if (
        last !== undefined &&
        before !== undefined &&
        Math.abs(speedMps - 2 * last + before) / TICK_S ** 2 > ROUGH_MPS3
      )
        rough.add(id);
      speeds.set(id, [speedMps, last]);
    }
  }
  const summary = simulation.summary();
  if (summary.collisions > 0 || summary.completed < summary.offered) process.exitCode = 1;
  return { ...summary, rough: rough.size, troubled: troubled.size };
}

function row(label: string, options: SimulationOptions, flows = FLOWS, slopePercent = 0): string[] {
  console.error(label);
  const arms = ['north', 'east', 'south', 'west'].map((name) => ({ name, slopePercent }));
  const byFlow = flows.map((flow) =>
    Array.from({ length: seeds }, (_, i) =>
      run({ version: 1, junction: { arms } }, { ...options, flow, seed: i + 1 }),
    ),
  );
  const sum = (key: keyof Omit<Result, 'policy'>, runs = byFlow.flat()): number =>
    runs.reduce((total, each) => total + (each[key] ?? 0), 0);
  const count = seeds * flows.length;
  return [
    label,
    byFlow.map((runs) => (sum('delayMeanS', runs) / seeds).toFixed(2)).join(' / '),
    (sum('delayMeanS') / count).toFixed(2),
    (sum('throughputVehPerH') / count).toFixed(0),
    `${((100 * sum('rough')) / sum('offered')).toFixed(1)}%`,
    String(sum('troubled')),
    `${sum('completed')} of ${sum('offered')}`,
    String(sum('collisions')),
  ];
}

printTable([
  [
    'Run',
    'Delay by flow, s',
    'Mean, s',
    'Throughput, veh/h',
    `Jerk over ${ROUGH_MPS3} m/s³`,
    'Left a plan',
    'Through',
    'Collisions',
  ],
  row('`ideal`', {}),
  row('`ideal`, `failSafe`', { failSafe: true }),
  row('`road`', { body: 'road' }),
  row('`road`, `failSafe`', { body: 'road', failSafe: true }),
  row('`sluggish`', { body: 'sluggish' }),
  row('`road` at 1,400', { body: 'road' }, [1400]),
  row('`road` at 600, 5% up to the junction', { body: 'road' }, [600], 5),
  row('`road` at 600, 5% down to it', { body: 'road' }, [600], -5),
]);

/** Delay, throughput and fuel on the reference junction: an hour for each figure, through `paim simulate`. */
import { fileURLToPath } from 'node:url';
import { Command } from 'commander';
import { numberFrom } from '../services/cli/scenario-options.js';
import { benchmark, printTable, simulate, type OurRun } from './programs.js';

const FLOWS = [500, 600, 700, 800];
const SIDE_ROAD = fileURLToPath(new URL('../../examples/side-road.json', import.meta.url));

const { seeds } = new Command('targets')
  .option('--seeds <n>', 'seeds for each figure', numberFrom(1, 100, 'whole number'), 3)
  .parse()
  .opts<{ seeds: number }>();

const rows: (string | number)[][] = [
  [
    'Run',
    'Through',
    'Collisions',
    'Mean delay, s',
    'Std. dev., s',
    'Longest, s',
    'Throughput, veh/h',
    'Fuel, ml',
  ],
];

/** Means over the seeds and settings; the longest delay is the longest of all. */
function addRow(label: string, runs: readonly OurRun[]): void {
  const sum = (key: keyof Omit<OurRun, 'policy'>): number => runs.reduce((total, run) => total + run[key], 0);
  const mean = (key: keyof Omit<OurRun, 'policy'>, digits: number): string =>
    (sum(key) / runs.length).toFixed(digits);
  const longestS = Math.max(...runs.map(({ delayMaxS }) => delayMaxS));
  rows.push([
    label,
    `${sum('completed')} of ${sum('offered')}`,
    sum('collisions'),
    mean('delayMeanS', 2),
    mean('delayStdDevS', 2),
    longestS.toFixed(1),
    mean('throughputVehPerH', 0),
    mean('fuelMlPerVeh', 1),
  ]);
}

function measure(...args: (string | number)[]): OurRun[] {
  console.error(args.join(' '));
  return Array.from({ length: seeds }, (_, i) => simulate([...args, '--seed', i + 1].map(String)));
}

await benchmark(async () => {
  const byFlow = FLOWS.map((flow) => measure('--flow', flow));
  byFlow.forEach((runs, i) => addRow(`horizon at ${FLOWS[i]}`, runs));
  addRow('horizon, the four flows', byFlow.flat());
  addRow(
    '--exclusive, the four flows',
    FLOWS.flatMap((flow) => measure('--flow', flow, '--exclusive')),
  );
  const signal = FLOWS.map((flow) => measure('--flow', flow, '--policy', 'signal'));
  addRow('signal at 500', signal[0]);
  addRow('signal, the four flows', signal.flat());
  addRow('horizon at 1,400', measure('--flow', 1400));
  addRow('600, 10% loss, 50 ms', measure('--loss', 0.1, '--latency', 50));
  addRow(
    '600, 30% loss, 10% doubled, 100 to 200 ms',
    measure('--loss', 0.3, '--duplicate', 0.1, '--latency', 100, '--jitter', 100),
  );
  addRow('side road of 60, main road of 1,400', measure(SIDE_ROAD));
  printTable(rows);
});

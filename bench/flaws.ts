/** What ordinary flaws and declared limits cost, with bodies and a judge that share no code with PAIM. */
import { readFileSync } from 'node:fs';
import { Command, Option } from 'commander';
import type { BodyDeclaration } from '../protocol/body.js';
import { numberFrom } from '../services/cli/scenario-options.js';
import type { Scenario } from '../services/scenario/schema.js';
import { simulate } from '../services/index.js';
import { ScaledBody } from '../services/vehicle/body/scale.js';
import { ordinaryQuirks, outing, type Outing, type OutingOptions, type Quirks } from './flawed-body.js';
import { printTable } from './programs.js';

const PARTS = ['lone', 'traffic', 'lags'] as const;
const { seeds, duration, only } = new Command('flaws')
  .option('--seeds <n>', 'seeds for each figure', numberFrom(1, 100, 'whole number'), 1)
  .option('--duration <s>', 'seconds of demand', numberFrom(60, 36_000), 3600)
  .addOption(new Option('--only <part>', 'one table').choices(PARTS))
  .parse()
  .opts<{ seeds: number; duration: number; only?: (typeof PARTS)[number] }>();

const SEEDS = Array.from({ length: seeds }, (_, i) => i + 1);
const PLACES: [string, Scenario, OutingOptions['model']][] = [
  ['reference', { version: 1, rules: { failSafe: true } }, undefined],
  [
    'lab at 1:10',
    JSON.parse(readFileSync('examples/lab.json', 'utf8')) as Scenario,
    { scale: 10, wrap: (body) => new ScaledBody(body, 10) },
  ],
];
const ALONE: Record<string, Quirks> = {
  none: {},
  'speed +10%': { speedScale: 1.1 },
  'speed -10%': { speedScale: 0.9 },
  'trim 2°': { trimDeg: 2 },
  'steering gain 0.85': { steeringGain: 0.85 },
  'heading bias 2°': { headingBiasDeg: 2 },
  'heading noise 3°': { headingNoiseDeg: 3 },
  'pose 0.3 s old': { poseAgeS: 0.3 },
  '5 Hz fixes': { fixEvery: 2 },
};
const DECLARED = { base: 'road', watchdog: 'fallback' } as const;
const TOGETHER: [string, BodyDeclaration, Quirks][] = [
  ['mixtures', DECLARED, {}],
  ['and grip 0.55, declared', { ...DECLARED, grip: 0.55 }, { friction: 0.55 }],
  ['and 0.5 m of bias, declared', { ...DECLARED, positionBiasM: 0.5 }, { biasM: 0.5 }],
];

const sum = (values: number[]): number => values.reduce((total, each) => total + each, 0);
const mean = (values: number[]): number => sum(values) / values.length;
const stops = (runs: Outing[]): string =>
  String(sum(runs.map(({ events }) => events.filter(({ type }) => type === 'trouble').length)));

function checked(run: Outing): Outing {
  if (run.leastGapM < 0 || run.summary.completed < run.summary.offered) process.exitCode = 1;
  return run;
}

function lone(): string[][] {
  const rows = Object.entries(ALONE).map(([name, quirks]) => [
    name,
    ...PLACES.flatMap(([, scenario, model]) => {
      const runs = (['straight', 'left', 'right'] as const).flatMap((turn) =>
        SEEDS.map((seed) => {
          const arrivals = [{ timeS: 0, approach: 'north', turn }];
          return checked(outing(scenario, { body: 'road', arrivals, seed, model, quirks: () => quirks }));
        }),
      );
      return [Math.max(...runs.map(({ summary }) => summary.delayMeanS ?? Infinity)).toFixed(2), stops(runs)];
    }),
  ]);
  return [
    ['A lone car with', ...PLACES.flatMap(([place]) => [`Worst delay, ${place}, s`, 'Stops'])],
    ...rows,
  ];
}

function traffic(): string[][] {
  const rows = PLACES.flatMap(([place, scenario, model]) =>
    TOGETHER.map(([name, body, extra]) => {
      const quirks: OutingOptions['quirks'] = (draw) => ({ ...ordinaryQuirks(draw), ...extra });
      const runs = SEEDS.map((seed) =>
        checked(outing(scenario, { body, flow: 400, durationS: duration, seed, model, quirks })),
      );
      const total = (key: 'completed' | 'offered'): number => sum(runs.map(({ summary }) => summary[key]));
      return [
        `${place}: ${name}`,
        mean(runs.map(({ summary }) => summary.delayMeanS ?? Infinity)).toFixed(2),
        `${total('completed')} of ${total('offered')}`,
        stops(runs),
        Math.min(...runs.map(({ leastGapM }) => leastGapM)).toFixed(2),
      ];
    }),
  );
  return [
    ['At 400 veh/h/lane', 'Mean delay, s', 'Through', 'Stops for a fault', 'Least true gap, m'],
    ...rows,
  ];
}

function lags(): string[][] {
  const row = (
    name: string,
    delayS: (options: {
      body: 'road';
      flow: number;
      durationS: number;
      seed: number;
    }) => number | null | undefined,
  ): string[] => {
    const byFlow = [500, 600, 700, 800].map((flow) =>
      mean(SEEDS.map((seed) => delayS({ body: 'road', flow, durationS: duration, seed }) ?? Infinity)),
    );
    return [name, byFlow.map((each) => each.toFixed(2)).join(' / '), mean(byFlow).toFixed(2)];
  };
  const quirks: OutingOptions['quirks'] = (draw) => ({ lagShare: 0.8 + 0.4 * draw() });
  return [
    ['Under the default rules', 'Delay by flow, s', 'Mean, s'],
    row('built-in `road`', (options) => simulate({ version: 1 }, options).delayMeanS),
    row(
      'outside `road`, lags up to 20% off',
      (options) => checked(outing({ version: 1 }, { ...options, quirks })).summary.delayMeanS,
    ),
  ];
}

for (const part of only ? [only] : PARTS) printTable({ lone, traffic, lags }[part]());

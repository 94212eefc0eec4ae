/** What movement authority costs `road` bodies on the reference junction, and how often the guard has to act. */
import { Command } from 'commander';
import { numberFrom } from '../services/cli/scenario-options.js';
import { Simulation } from '../services/simulator/simulation.js';
import { Driver } from '../services/vehicle/control/driver.js';
import { printTable } from './programs.js';

/** A vehicle that is slower than this is coming to rest, where a firm last step means nothing. */
const MOVING_MPS = 0.3;
const RUNS = [
  { flow: 500, loss: 0, latencyMs: 0 },
  { flow: 600, loss: 0, latencyMs: 0 },
  { flow: 700, loss: 0, latencyMs: 0 },
  { flow: 500, loss: 0.1, latencyMs: 50 },
  { flow: 400, loss: 0.3, latencyMs: 100 },
];

const { duration, seed } = new Command('authority')
  .option('--duration <s>', 'of demand', numberFrom(1, 1e5), 3600)
  .option('--seed <n>', 'of the demand and the radio', numberFrom(1, 1e9, 'whole number'), 1)
  .parse()
  .opts<{ duration: number; seed: number }>();

/** Those that the guard made brake, and those that it made brake harder than plans may. */
const braked = new Set<Driver>();
const harder = new Set<Driver>();
const { authorised } = Object.getOwnPropertyDescriptors(Driver.prototype);
Driver.prototype.authorised = function (this: Driver, wantedMps2: number, nowS: number): number {
  const givenMps2 = authorised.value?.call(this, wantedMps2, nowS) ?? wantedMps2;
  if (givenMps2 < Math.min(0, wantedMps2) && this.speedMps > MOVING_MPS) {
    braked.add(this);
    if (givenMps2 < -this.course.rules.brakingMps2) harder.add(this);
  }
  return givenMps2;
};

function measure(options: (typeof RUNS)[number]): (string | number)[] {
  braked.clear();
  harder.clear();
  const run = new Simulation(
    { version: 1 },
    { ...options, seed, durationS: duration, body: 'road', failSafe: true },
  );
  while (!run.done) run.step();
  const { delayMeanS, completed, offered, collisions } = run.summary();
  if (collisions > 0 || completed < offered) process.exitCode = 1;
  const { flow, loss, latencyMs } = options;
  const radio = loss === 0 ? 'perfect' : `${100 * loss}% loss, ${latencyMs} ms`;
  return [
    flow,
    radio,
    delayMeanS.toFixed(1),
    braked.size,
    harder.size,
    `${completed} of ${offered}`,
    collisions,
  ];
}

printTable([
  ['Flow', 'Radio', 'Mean delay, s', 'Braked by the guard', 'Harder than plans', 'Through', 'Collisions'],
  ...RUNS.map(measure),
]);

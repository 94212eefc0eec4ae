/**
 * Runs many junctions on one broker, each with a manager and a fleet process, and times the States as they reach
 * one more subscriber. Two measures, each at several tolerances; a broadcast that never comes fails both:
 *   - on time: it arrives within the tolerance of the instant that it describes;
 *   - evenly: it arrives 100 ms after the vehicle's last, give or take the tolerance, by the subscriber's clock alone.
 *
 *   node dist/bench/junctions.js [--junctions N] [--flow N] [--duration S] [--warm-up S] [--broker KIND]
 */
import { cpus } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { Command, Option } from 'commander';
import { TICK_S } from '../protocol/limits.js';
import type { State } from '../protocol/messages.js';
import { Topics } from '../protocol/topics.js';
import { numberFrom } from '../services/cli/scenario-options.js';
import { nowS } from '../services/runtime/clock.js';
import { Link } from '../services/runtime/link.js';
import { BROKERS, machine, quantile, Rig, type BrokerKind } from './live/rig.js';

const TOLERANCES_MS = [10, 20, 50];

const options = new Command('junctions')
  .addOption(new Option('--broker <kind>').choices(BROKERS).default('mosquitto'))
  .option('--junctions <n>', 'how many', numberFrom(1, 256, 'whole number'), 16)
  .option('--flow <veh/h/lane>', 'demand at each', numberFrom(1, 3000), 800)
  .option('--duration <s>', 'how long to measure', numberFrom(1, 3600), 120)
  .option('--warm-up <s>', 'how long the roads fill first', numberFrom(0, 3600), 60)
  .parse()
  .opts<{ broker: BrokerKind; junctions: number; flow: number; duration: number; warmUp: number }>();

class Beats {
  readonly latenessMs: number[] = [];
  readonly jitterMs: number[] = [];
  missed = 0;
  trips = 0;
  private readonly last = new Map<string, { timeS: number; heardAtS: number }>();

  hear({ sender, timeS, phase, positionM }: State, heardAtS: number): void {
    const last = this.last.get(sender);
    if (phase === 'left') {
      if (this.last.delete(sender) && positionM > 0) this.trips++;
      return;
    }
    this.last.set(sender, { timeS, heardAtS });
    if (!last) return;
    this.missed += Math.max(0, Math.round((timeS - last.timeS) / TICK_S) - 1);
    this.latenessMs.push(Math.abs(heardAtS - timeS) * 1000);
    this.jitterMs.push(Math.abs(heardAtS - last.heardAtS - TICK_S) * 1000);
  }

  /** Counts what is owed by vehicles that fell silent without leaving. */
  close(atS: number): void {
    for (const { heardAtS } of this.last.values())
      this.missed += Math.max(0, Math.floor((atS - heardAtS) / TICK_S) - 1);
  }
}

function cpuMs(): { busy: number; all: number } {
  const all = cpus().reduce((sum, { times }) => sum + Object.values(times).reduce((a, b) => a + b), 0);
  return { all, busy: all - cpus().reduce((sum, { times }) => sum + times.idle, 0) };
}

await Rig.run(async (rig) => {
  const url = await rig.broker(options.broker);
  const ids = Array.from({ length: options.junctions }, (_, i) => `j${i + 1}`);
  const common = (id: string): string[] => [
    '--broker',
    url,
    '--junction',
    id,
    '--flow',
    String(options.flow),
  ];
  const managers = ids.map((id) => rig.start(['manager', '--fresh', ...common(id)]));
  await Promise.all(managers.map((manager) => manager.line(/"active"/)));
  const fleets = ids.map((id, i) => rig.start(['fleet', '--id', id, '--seed', String(i + 1), ...common(id)]));
  await Promise.all(fleets.map((fleet) => fleet.line(/running its demand/)));

  let beats = new Beats();
  const link = new Link({
    broker: { url },
    name: 'bench',
    onMessage: (message) => message.type === 'state' && beats.hear(message, nowS()),
  });
  link.subscribe(new Topics('+').state('+'));
  link.start();
  await link.ready();
  console.error(`measuring for ${options.duration} s, after ${options.warmUp} s`);
  await sleep(options.warmUp * 1000);
  beats = new Beats();
  const before = cpuMs();
  await sleep(options.duration * 1000);
  const after = cpuMs();
  beats.close(nowS());
  await link.stop();
  if ([...managers, ...fleets].some((service) => service.process.exitCode !== null)) {
    throw new Error('a manager or a fleet stopped during the run');
  }

  const due = beats.latenessMs.length + beats.missed;
  if (due === 0) throw new Error('no State was heard');
  const busy = (100 * (after.busy - before.busy)) / (after.all - before.all);
  console.log(`${ids.length} junctions at ${options.flow} veh/h/lane on ${options.broker}; ${machine()}`);
  console.log(
    `${Math.round((due * TICK_S) / options.duration)} vehicles on average, ${beats.trips} trips, ` +
      `${due} broadcasts due, ${beats.missed} missed; the machine was ${busy.toFixed(0)}% busy\n`,
  );
  const columns = ['States', ...TOLERANCES_MS.map((ms) => `Within ${ms} ms`), 'Median, ms', 'p99, ms'];
  console.log(`| ${columns.join(' | ')} |\n|${' --- |'.repeat(columns.length)}`);
  for (const [name, samples] of Object.entries({ 'On time': beats.latenessMs, Evenly: beats.jitterMs })) {
    const shares = TOLERANCES_MS.map((ms) => (100 * samples.filter((sample) => sample <= ms).length) / due);
    const quantiles = [0.5, 0.99].map((share) => quantile(samples, share).toFixed(1));
    console.log(`| ${[name, ...shares.map((share) => `${share.toFixed(2)}%`), ...quantiles].join(' | ')} |`);
  }
});

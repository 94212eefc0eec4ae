/**
 * Runs many junctions on one broker, each with a manager and a fleet, and times the States as they reach one more
 * subscriber. Two measures, each at several tolerances; a broadcast that never comes fails both:
 *   - on time: it arrives within the tolerance of the instant that it describes;
 *   - evenly: it arrives 100 ms after the vehicle's last, give or take the tolerance, by the subscriber's clock alone.
 *
 *   node dist/bench/junctions.js [--junctions N] [--processes N] [--flow N] [--duration S] [--warm-up S] [--broker KIND]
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
import { BROKERS, machine, quantile, Rig, type BrokerKind, type Service } from './live/rig.js';

const TOLERANCES_MS = [10, 20, 50];

const options = new Command('junctions')
  .addOption(new Option('--broker <kind>').choices(BROKERS).default('mosquitto'))
  .option('--junctions <n>', 'how many', numberFrom(1, 256, 'whole number'), 16)
  .option(
    '--processes <n>',
    'how many processes share the managers, and as many the fleets',
    numberFrom(1, 256, 'whole number'),
    1,
  )
  .option('--flow <veh/h/lane>', 'demand at each', numberFrom(1, 3000), 800)
  .option('--duration <s>', 'how long to measure', numberFrom(1, 3600), 120)
  .option('--warm-up <s>', 'how long the roads fill first', numberFrom(0, 3600), 60)
  .parse()
  .opts<{
    broker: BrokerKind;
    junctions: number;
    processes: number;
    flow: number;
    duration: number;
    warmUp: number;
  }>();

class Beats {
  readonly latenessMs: number[] = [];
  readonly jitterMs: number[] = [];
  missed = 0;
  trips = 0;
  private readonly last = new Map<string, { timeS: number; heardAtS: number }>();

  hear(topic: string, { timeS, phase, positionM }: State, heardAtS: number): void {
    const last = this.last.get(topic);
    if (phase === 'left') {
      if (this.last.delete(topic) && positionM > 0) this.trips++;
      return;
    }
    this.last.set(topic, { timeS, heardAtS });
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
  const size = Math.ceil(ids.length / options.processes);
  const start = async (command: (first: number) => string[], ready: string): Promise<Service[]> => {
    const services: Service[] = [];
    for (let first = 0; first < ids.length; first += size) {
      const junctions = ids.slice(first, first + size).join();
      services.push(
        rig.start([...command(first), '--broker', url, '--junction', junctions, '--flow', `${options.flow}`]),
      );
    }
    await Promise.all(
      ids.map((id, i) => services[Math.floor(i / size)].line(new RegExp(`"${id}".*${ready}`))),
    );
    return services;
  };
  const managers = await start(() => ['manager', '--fresh'], '"active"');
  const fleets = await start((first) => ['fleet', '--seed', `${first + 1}`], 'running its demand');

  let beats = new Beats();
  const link = new Link({
    broker: { url },
    name: 'bench',
    onMessage: (message, topic) => message.type === 'state' && beats.hear(topic, message, nowS()),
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
  console.log(
    `${ids.length} junctions at ${options.flow} veh/h/lane on ${options.broker}, in ${2 * managers.length} processes; ${machine()}`,
  );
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

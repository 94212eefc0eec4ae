/** `paim monitor`: measures a live junction from its broadcasts. */
import { resolve } from 'node:path';
import { Option, type Command } from 'commander';
import type { WatchOptions } from '../monitor/live/watch.js';
import { InputError, RunError } from '../runtime/errors.js';
import { shutdownSignal } from '../runtime/shutdown.js';
import { MAX_DURATION_S } from '../scenario/limits.js';
import {
  addBrokerOptions,
  addServiceOptions,
  addSwitch,
  brokerFromOptions,
  envOption,
  type BrokerOptions,
  type ServiceOptions,
} from './broker-options.js';
import { numberFrom } from './scenario-options.js';

type MonitorOptions = BrokerOptions & ServiceOptions & WatchOptions & { readonly json?: boolean };

export function registerMonitor(program: Command): void {
  const seconds = numberFrom(0.1, MAX_DURATION_S);
  const command = addBrokerOptions(program.command('monitor'))
    .description('measure a live junction from its broadcasts')
    .addOption(envOption('--duration <s>', 'stop after this long (default: on Ctrl-C)').argParser(seconds))
    .addOption(
      envOption(
        '--demand-duration <s>',
        'take throughput over this much of the watch (default: all)',
      ).argParser(seconds),
    )
    .addOption(envOption('--trace <file>', 'write every position, 10 times a second, as CSV'))
    .addOption(envOption('--trips <file>', 'write a row for each trip, as CSV'))
    .addOption(envOption('--record <file>', 'write every message, for `paim replay`'))
    .addOption(
      envOption('--wait <s>', 'how long to look for the broker and the manager')
        .default(10)
        .argParser(seconds),
    )
    .addOption(
      new Option('--status-every <s>')
        .default(process.stderr.isTTY ? 0.5 : 5)
        .argParser(seconds)
        .hideHelp(),
    );
  addSwitch(command, '--lab-units', "write the trace in the scenario's metres, if it has a scale");
  addServiceOptions(addSwitch(command, '--json', 'print the summary as JSON')).action(monitor);
}

async function monitor(options: MonitorOptions): Promise<void> {
  const stop = shutdownSignal();
  const { broker, topics } = brokerFromOptions(options);
  const outputs = (['trace', 'trips', 'record'] as const).filter((name) => options[name]);
  for (const name of outputs) {
    const first = outputs.find((other) => resolve(options[other] ?? '') === resolve(options[name] ?? ''));
    if (first !== name) throw new InputError(`--${first} and --${name} name the same file`);
  }
  const { createLog } = await import('../runtime/log.js');
  const { summaryText } = await import('../monitor/summary-text.js');
  const { Watch } = await import('../monitor/live/watch.js');
  const summary = await new Watch(broker, topics, options, createLog('monitor', options.logLevel)).run(stop);
  if (!summary) return;
  const { printable } = await import('../runtime/printable.js');
  process.stdout.write(options.json ? `${printable(JSON.stringify(summary))}\n` : summaryText(summary));
  if (summary.collisions > 0) {
    throw new RunError(
      summary.collisions === 1 ? 'there was a collision' : `there were ${summary.collisions} collisions`,
    );
  }
}

/** `paim demo`: a whole junction on this machine. `npm start` runs it. */
import type { Command } from 'commander';
import { InputError } from '../runtime/errors.js';
import { shutdownSignal } from '../runtime/shutdown.js';
import { addSwitch, envOption, parsePort } from './broker-options.js';
import { addPolicyOptions } from './manager.js';
import { checkDistinct } from './output-options.js';
import {
  addBodyOptions,
  addDemandOptions,
  pedestriansOption,
  setupFromOptions,
  type DemandOptions,
} from './scenario-options.js';

interface Options extends DemandOptions {
  readonly mqttPort: number;
  readonly httpPort: number;
  readonly trace?: string;
  readonly labUnits?: boolean;
  readonly trips?: string;
  readonly record?: string;
  readonly decisions?: string;
  readonly json?: boolean;
}

export function registerDemo(program: Command): void {
  const command = program
    .command('demo')
    .description('run a broker, a manager, a fleet, a monitor and the dashboard')
    .argument('[scenario]', 'a scenario file (default: the reference junction)')
    .addOption(
      envOption('--mqtt-port <port>', "the broker's port; 0 for any").default(1883).argParser(parsePort),
    )
    .addOption(
      envOption('--http-port <port>', "the dashboard's port; 0 for any").default(8080).argParser(parsePort),
    );
  addBodyOptions(addPolicyOptions(addDemandOptions(command)))
    .addOption(pedestriansOption())
    .addOption(envOption('--trace <file>', 'write every position, 10 times a second, as CSV'))
    .addOption(envOption('--trips <file>', 'write a row for each trip, as CSV'))
    .addOption(envOption('--record <file>', 'write every message, for `paim replay`'));
  addSwitch(command, '--lab-units', "write the trace in the scenario's metres, if it has a scale");
  addSwitch(command, '--json', 'print the summary as JSON').action(runDemo);
}

function flags(values: Record<string, string | number | boolean | undefined>): string[] {
  return Object.entries(values).flatMap(([name, value]) => {
    if (value === undefined || value === false) return [];
    return value === true ? `--${name}` : `--${name}=${value}`;
  });
}

/** Before anything starts, so that the message names this command's own flag. */
async function checkPorts({ mqttPort, httpPort }: Options): Promise<void> {
  if (mqttPort === httpPort && mqttPort !== 0)
    throw new InputError('--mqtt-port and --http-port must differ');
  const { createServer } = await import('node:net');
  const { listen } = await import('../runtime/listen.js');
  for (const [flag, port] of Object.entries({ '--mqtt-port': mqttPort, '--http-port': httpPort })) {
    const server = createServer((socket) => socket.destroy());
    await listen(server, '127.0.0.1', port, flag);
    await new Promise((resolve) => server.close(resolve));
  }
}

async function runDemo(scenario: string | undefined, options: Options): Promise<void> {
  const signal = shutdownSignal(20);
  const setup = await setupFromOptions(scenario, options, { endless: true });
  await (await import('../manager/live/load-policy.js')).loadPolicy(setup.policy);
  await checkPorts(options);

  const { flow, duration, arrivals, seed, policy, exclusive, body, trace, record, json = false } = options;
  const { pedestrians, decisions } = options;
  checkDistinct(scenario, arrivals, trace, record, decisions);
  const file = scenario === undefined ? [] : ['--', scenario];
  const demand = [...flags({ flow, duration, arrivals, body }), ...file];
  const demandS = setup.durationS < Infinity ? Math.max(0.1, setup.durationS) : undefined;
  const args = {
    manager: [
      ...flags({ policy, exclusive, pedestrians, decisions, 'fail-safe': options.failSafe }),
      ...demand,
    ],
    fleet: [...flags({ seed, 'platoon-size': options.platoonSize }), ...demand],
    roadside: setup.junction.roadside && [...flags({ pedestrians, seed, duration, arrivals }), ...file],
    monitor: flags({
      trace,
      trips: options.trips,
      'lab-units': options.labUnits,
      record,
      json,
      'demand-duration': demandS,
    }),
  };
  const { Demo } = await import('./demo-processes.js');
  await new Demo({ ...options, args, json }).serve(signal);
}

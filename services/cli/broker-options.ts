/** The flags of every command that talks to a broker. Each has a PAIM_* variable. */
import { InvalidArgumentError, Option, type Command } from 'commander';
import { ID_PATTERN } from '../../protocol/limits.js';
import { DEFAULT_JUNCTION_ID, Topics } from '../../protocol/topics.js';
import { checkedAccess, type BrokerAccess } from '../runtime/broker-access.js';
import { InputError } from '../runtime/errors.js';
import { readPasswordFile, readSmallFile } from '../runtime/secret-file.js';

const LOG_LEVELS = ['debug', 'info', 'warn', 'error', 'silent'];
const MAX_JUNCTIONS_PER_PROCESS = 64;

export interface BrokerOptions {
  readonly broker: string;
  readonly junction: string;
  readonly username?: string;
  readonly passwordFile?: string;
  readonly caFile?: string;
  readonly certFile?: string;
  readonly keyFile?: string;
}

export interface ServiceOptions {
  readonly logLevel: string;
  readonly httpHost: string;
  readonly httpPort?: number;
}

/** An option that also reads its PAIM_* variable: `--state-dir` reads PAIM_STATE_DIR. */
export function envOption(flags: string, description: string): Option {
  const option = new Option(flags, description);
  const name = `PAIM_${option.name().replaceAll('-', '_').toUpperCase()}`;
  // Compose and systemd pass `NAME=` on as an empty value, which people write to mean that it is not set.
  if (process.env[name]?.trim() === '') delete process.env[name];
  return option.env(name);
}

/** A flag without a value. Commander alone would read PAIM_EXCLUSIVE=false as true. */
export function addSwitch(command: Command, flag: string, description: string): Command {
  const option = envOption(flag, description);
  const key = option.attributeName();
  return command.addOption(option).hook('preAction', () => {
    if (command.getOptionValueSource(key) !== 'env') return;
    const text = process.env[option.envVar as string] ?? '';
    if (/^(0|false|no|off)$/i.test(text)) command.setOptionValue(key, undefined);
    else if (!/^(1|true|yes|on)$/i.test(text)) throw new InputError(`${option.envVar} must be true or false`);
  });
}

export function parseId(text: string): string {
  if (ID_PATTERN.test(text)) return text;
  throw new InvalidArgumentError('Use 1 to 64 letters, digits and _ . : - and start with a letter or digit.');
}

/** Returns the text as it came; `junctionIds` splits it. */
function parseIds(text: string): string {
  const ids = junctionIds(text).map(parseId);
  const twice = ids.find((id, i) => ids.indexOf(id) < i);
  if (twice) throw new InvalidArgumentError(`It names ${twice} twice.`);
  if (ids.length <= MAX_JUNCTIONS_PER_PROCESS) return text;
  throw new InvalidArgumentError(`One process serves at most ${MAX_JUNCTIONS_PER_PROCESS} junctions.`);
}

export function junctionIds(text: string): string[] {
  return text.split(',').map((id) => id.trim());
}

export function parsePort(text: string): number {
  if (/^\d{1,5}$/.test(text) && Number(text) <= 65535) return Number(text);
  throw new InvalidArgumentError('Use a port from 1 to 65535, or 0 for any free one.');
}

export function addBrokerOptions(command: Command, junctions: 'one' | 'many' = 'one'): Command {
  const junction =
    junctions === 'one'
      ? envOption('--junction <id>', 'which junction on that broker').argParser(parseId)
      : envOption('--junction <ids>', 'which junction on that broker, or several with commas').argParser(
          parseIds,
        );
  // The URL is checked later, because commander's errors would repeat a password inside it.
  return command
    .addOption(envOption('--broker <url>', 'mqtt, mqtts, ws or wss URL').default('mqtt://127.0.0.1:1883'))
    .addOption(junction.default(DEFAULT_JUNCTION_ID))
    .addOption(envOption('--username <name>', 'log in to the broker as this user'))
    .addOption(envOption('--password-file <file>', 'holds the password; or set PAIM_PASSWORD'))
    .addOption(envOption('--ca-file <file>', 'PEM certificates to trust for mqtts and wss'))
    .addOption(envOption('--cert-file <file>', 'PEM client certificate, for a broker that asks for one'))
    .addOption(envOption('--key-file <file>', 'its PEM private key'));
}

export function addLogOption(command: Command): Command {
  return command.addOption(
    envOption('--log-level <level>', 'what to log').choices(LOG_LEVELS).default('info'),
  );
}

/** Logging and the health routes, for commands that keep running. */
export function addServiceOptions(command: Command): Command {
  return addLogOption(command)
    .addOption(envOption('--http-port <port>', 'serve /healthz, /readyz and /metrics').argParser(parsePort))
    .addOption(envOption('--http-host <host>', 'the address to serve them on').default('127.0.0.1'));
}

export function certificatesFrom(flag: string, path: string | undefined): string | undefined {
  if (!path) return undefined;
  const text = readSmallFile(flag, path);
  if (!text.includes('CERTIFICATE-----')) throw new InputError(`${flag}: ${path} holds no PEM certificate`);
  return text;
}

export function accessFromOptions(options: BrokerOptions): BrokerAccess {
  if (!options.certFile !== !options.keyFile) {
    throw new InputError('a client certificate needs both --cert-file and --key-file');
  }
  return checkedAccess({
    url: options.broker,
    username: options.username || undefined,
    password: options.passwordFile
      ? readPasswordFile('--password-file', options.passwordFile)
      : process.env.PAIM_PASSWORD || undefined,
    ca: certificatesFrom('--ca-file', options.caFile),
    cert: certificatesFrom('--cert-file', options.certFile),
    key: options.keyFile ? readSmallFile('--key-file', options.keyFile) : undefined,
  });
}

export function brokerFromOptions(options: BrokerOptions): { broker: BrokerAccess; topics: Topics } {
  return { broker: accessFromOptions(options), topics: new Topics(options.junction) };
}

import type { Command } from 'commander';
import type { Certificate } from '../broker/live/listeners.js';
import { InputError, messageOf } from '../runtime/errors.js';
import { readSmallFile } from '../runtime/secret-file.js';
import {
  addServiceOptions,
  addSwitch,
  certificatesFrom,
  envOption,
  parsePort,
  type ServiceOptions,
} from './broker-options.js';

interface Options extends ServiceOptions {
  readonly host: string;
  readonly port?: number;
  readonly wsPort?: number;
  readonly secrets?: string;
  readonly allowAnonymous?: boolean;
  readonly tlsCert?: string;
  readonly tlsKey?: string;
  readonly tlsClientCa?: string;
}

export function registerBroker(program: Command): void {
  const command = program
    .command('broker')
    .description('run the embedded MQTT broker, and print its URLs')
    .addOption(envOption('--host <host>', 'the address to listen on').default('127.0.0.1'))
    .addOption(envOption('--port <port>', 'MQTT port (default: 1883, or 8883 with TLS)').argParser(parsePort))
    .addOption(envOption('--ws-port <port>', 'also serve MQTT over WebSocket').argParser(parsePort))
    .addOption(envOption('--secrets <dir>', 'admit only these accounts; see `paim secrets`'))
    .addOption(envOption('--tls-cert <file>', 'PEM certificate chain; puts both ports under TLS'))
    .addOption(envOption('--tls-key <file>', 'its PEM private key'))
    .addOption(
      envOption('--tls-client-ca <file>', 'admit only clients with a certificate signed by one of these'),
    );
  addSwitch(command, '--allow-anonymous', 'listen beyond loopback even without accounts');
  addServiceOptions(command).action(runBroker);
}

async function runBroker(options: Options): Promise<void> {
  const { aborted, shutdownSignal } = await import('../runtime/shutdown.js');
  const signal = shutdownSignal();
  const { startBroker } = await import('../broker/live/broker.js');
  const { serveHealth } = await import('../runtime/health.js');
  const { createLog } = await import('../runtime/log.js');

  const log = createLog('broker', options.logLevel);
  const certificate = await readCertificate(options);
  const broker = await startBroker({
    ...options,
    port: options.port ?? (certificate ? 8883 : 1883),
    certificate,
    log,
  });
  try {
    const health = await serveHealth(options, { notReady: () => undefined, registry: broker.registry, log });
    for (const url of [broker.url, broker.wsUrl]) if (url) process.stdout.write(`${url}\n`);
    await aborted(signal);
    health?.close();
  } finally {
    await broker.stop();
  }
}

async function readCertificate({ tlsCert, tlsKey, tlsClientCa }: Options): Promise<Certificate | undefined> {
  if (!tlsCert && !tlsKey && !tlsClientCa) return undefined;
  if (!tlsCert || !tlsKey) throw new InputError('TLS needs both --tls-cert and --tls-key');
  const { createSecureContext } = await import('node:tls');
  const certificate = {
    cert: readSmallFile('--tls-cert', tlsCert),
    key: readSmallFile('--tls-key', tlsKey),
    ca: certificatesFrom('--tls-client-ca', tlsClientCa),
  };
  try {
    createSecureContext(certificate);
    return certificate;
  } catch (error) {
    throw new InputError(
      `${tlsCert} and ${tlsKey} are not a PEM certificate and its key: ${messageOf(error)}`,
    );
  }
}

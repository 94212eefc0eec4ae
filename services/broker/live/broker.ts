/** The embedded MQTT broker. */
import type { Duplex } from 'node:stream';
import { Aedes } from 'aedes';
import { Gauge, Registry } from 'prom-client';
import { InputError } from '../../runtime/errors.js';
import type { Logger } from '../../runtime/log.js';
import { Connection } from './connection.js';
import { guard } from './guard.js';
import { isLoopback, listenMqtt, listenWebSocket, type Certificate, type Listener } from './listeners.js';
import { Refusals } from './refusals.js';
import { Secrets } from './secrets.js';

export interface BrokerOptions {
  /** Loopback unless given. */
  readonly host?: string;
  /** A free port unless given. */
  readonly port?: number;
  /** Also serve MQTT over WebSocket here; 0 for a free port. */
  readonly wsPort?: number;
  /** Puts both ports under TLS. */
  readonly certificate?: Certificate;
  /** The folder of accounts. Without one, every client may do anything. */
  readonly secrets?: string;
  /** Listen beyond loopback even without accounts. */
  readonly allowAnonymous?: boolean;
  readonly log?: Pick<Logger, 'warn'>;
}

export interface Broker {
  readonly url: string;
  readonly port: number;
  readonly wsUrl?: string;
  readonly registry: Registry;
  stop(): Promise<void>;
}

const CONNECT_TIMEOUT_MS = 10_000;

export async function startBroker(options: BrokerOptions = {}): Promise<Broker> {
  const { host = '127.0.0.1', port = 0, wsPort, certificate, log } = options;
  const secrets = options.secrets === undefined ? undefined : await openSecrets(options.secrets);
  const loopbackOnly = !secrets && !options.allowAnonymous;
  if (loopbackOnly && !isLoopback(host)) {
    throw new InputError(
      `refusing to listen on ${JSON.stringify(host)} without accounts: give --secrets (see \`paim secrets init\`), or --allow-anonymous to let anyone control the junction`,
    );
  }

  const registry = new Registry();
  const refusals = new Refusals(registry, log);
  const aedes = await createAedes(refusals);
  if (secrets) guard(aedes, secrets, refusals);
  countClients(aedes, registry);
  const accept = (stream: Duplex): void => void aedes.handle(new Connection(stream));
  const onTlsFailure = (reason: string): void => refusals.note('tls', { reason });
  const common = { host, certificate, accept, onTlsFailure };
  const listeners: Listener[] = [];
  const stop = (): Promise<void> => {
    for (const listener of listeners) listener.close();
    return new Promise((resolve) => aedes.close(resolve));
  };
  try {
    listeners.push(await listenMqtt({ ...common, port }));
    if (wsPort !== undefined)
      listeners.push(await listenWebSocket({ ...common, port: wsPort }, loopbackOnly));
  } catch (error) {
    await stop();
    throw error;
  }
  return { url: listeners[0].url, port: listeners[0].port, wsUrl: listeners.at(1)?.url, registry, stop };
}

async function openSecrets(folder: string): Promise<Secrets> {
  const secrets = new Secrets(folder);
  if ((await secrets.accounts()).length === 0) {
    throw new InputError(
      `${folder} holds no accounts; make them with \`paim secrets init --secrets ${folder}\``,
    );
  }
  return secrets;
}

function countClients(aedes: Aedes, registry: Registry): void {
  const gauge: Gauge = new Gauge({
    name: 'paim_broker_clients',
    help: 'Connected MQTT clients',
    registers: [registry],
    collect: () => gauge.set(aedes.connectedClients),
  });
}

async function createAedes(refusals: Refusals): Promise<Aedes> {
  const aedes = await Aedes.createBroker({
    connectTimeout: CONNECT_TIMEOUT_MS,
    // A Connection is full only when its client is hopelessly behind, so there is nothing to wait for.
    drainTimeout: 1,
    // No limit on messages in flight: the default of 100 is less than one beat of a busy junction.
    concurrency: 0,
    preConnect(_client, packet, done) {
      // A kept session would queue without bound, and replay stale messages to a returning client.
      packet.clean = true;
      done(null, true);
    },
  });
  // Wraps the default hook, which protects $SYS.
  const admit = aedes.authorizePublish.bind(aedes);
  aedes.authorizePublish = (client, packet, done) => {
    // aedes numbers a retained message and then stores it; if the next overtakes it meanwhile, it is lost
    // as a duplicate. In a turn of the event loop of its own, nothing can.
    if (packet.retain && packet.qos === 0) setImmediate(admit, client, packet, done);
    else admit(client, packet, done);
  };
  for (const event of ['clientError', 'connectionError'] as const) {
    aedes.on(event, (client, error) => {
      const reason = error.message === 'drain timeout' ? 'it stopped reading' : error.message;
      // The guard reports refused logins itself, and a client that left during a delivery was not refused.
      if ('returnCode' in error || error.message === 'connection closed') return;
      refusals.note('connection', { client: client.id, reason });
    });
  }
  return aedes;
}

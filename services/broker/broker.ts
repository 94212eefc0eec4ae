/** The embedded MQTT broker. */
import { once } from 'node:events';
import { createServer, type AddressInfo, type Socket } from 'node:net';
import { Aedes } from 'aedes';
import { messageOf, RunError } from '../runtime/errors.js';

export interface BrokerOptions {
  /** Loopback unless given. */
  readonly host?: string;
  /** A free port unless given. */
  readonly port?: number;
}

export interface Broker {
  readonly url: string;
  readonly port: number;
  stop(): Promise<void>;
}

export async function startBroker({ host = '127.0.0.1', port = 0 }: BrokerOptions = {}): Promise<Broker> {
  const aedes = await Aedes.createBroker({ drainTimeout: 500 });
  const sockets = new Set<Socket>();
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.add(socket.on('close', () => sockets.delete(socket)));
    aedes.handle(socket);
  });
  const stop = async (): Promise<void> => {
    server.close();
    for (const socket of sockets) socket.destroy();
    await new Promise<void>((resolve) => aedes.close(resolve));
  };
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    await stop();
    const busy = (error as NodeJS.ErrnoException).code === 'EADDRINUSE';
    throw new RunError(busy ? `port ${port} is already in use on ${host}` : messageOf(error));
  }
  const bound = (server.address() as AddressInfo).port;
  return { url: `mqtt://${host}:${bound}`, port: bound, stop };
}

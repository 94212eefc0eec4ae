/** A service's routes for orchestrators and Prometheus: /healthz, /readyz and /metrics. */
import { createServer, type IncomingMessage } from 'node:http';
import type { Registry } from 'prom-client';
import { listen } from './listen.js';
import type { Logger } from './log.js';

export interface HealthAddress {
  readonly httpHost: string;
  /** Without one, nothing listens. */
  readonly httpPort?: number;
}

export type Metrics = Pick<Registry, 'contentType' | 'metrics'>;

export interface Probes {
  /** Why the service cannot do its job just now, or nothing if it can. */
  notReady(): string | undefined;
  readonly registry?: Metrics;
  readonly log?: Logger;
}

export interface HealthServer {
  readonly port: number;
  close(): void;
}

type Answer = [status: number, body: string, contentType?: string];

export async function healthAnswer({ method, url = '' }: IncomingMessage, probes: Probes): Promise<Answer> {
  if (method !== 'GET' && method !== 'HEAD') return [405, 'only GET and HEAD\n'];
  const [path] = url.split('?');
  if (path === '/healthz') return [200, 'ok\n'];
  if (path === '/readyz') {
    const reason = probes.notReady();
    return reason === undefined ? [200, 'ready\n'] : [503, `${reason}\n`];
  }
  if (path === '/metrics' && probes.registry) {
    return [200, await probes.registry.metrics(), probes.registry.contentType];
  }
  return [404, 'not found\n'];
}

export async function serveHealth(address: HealthAddress, probes: Probes): Promise<HealthServer | undefined> {
  if (address.httpPort === undefined) return undefined;
  const server = createServer({ requestTimeout: 10_000 }, (request, response) => {
    void healthAnswer(request, probes)
      .catch((): Answer => [500, 'failed\n'])
      .then(([status, body, contentType = 'text/plain; charset=utf-8']) => {
        response.writeHead(status, { 'content-type': contentType }).end(body);
      });
  });
  server.maxConnections = 64;
  const port = await listen(server, address.httpHost, address.httpPort, '--http-port');
  probes.log?.info({ host: address.httpHost, port }, 'serving health and metrics');
  return {
    port,
    close() {
      server.close();
      server.closeAllConnections();
    },
  };
}

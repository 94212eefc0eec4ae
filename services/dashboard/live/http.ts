/** The web server under `paim dashboard` and `paim replay`: the built page, and a few routes beside it. */
import { readdirSync, readFileSync } from 'node:fs';
import { createServer, type IncomingMessage, type OutgoingHttpHeaders } from 'node:http';
import { extname } from 'node:path';
import type { Duplex } from 'node:stream';
import { messageOf, RunError } from '../../runtime/errors.js';
import { healthAnswer, type Probes } from '../../runtime/health.js';
import { listen } from '../../runtime/listen.js';
import { hostnameOf, refusalOf } from './guard.js';

export interface Address {
  readonly httpHost: string;
  readonly httpPort: number;
  readonly allowHost: readonly string[];
}

export interface Answer {
  readonly status: number;
  readonly headers: OutgoingHttpHeaders;
  readonly body: string | Uint8Array;
}

export type Route = (query: URLSearchParams, request: IncomingMessage) => Answer | Promise<Answer>;

export interface Site {
  /** By method and path, as in `GET /api/session`. */
  readonly routes: Record<string, Route>;
  readonly probes: Probes;
  onUpgrade?(request: IncomingMessage, socket: Duplex, head: Buffer): void;
}

export interface WebServer {
  readonly url: string;
  close(): void;
}

const MAX_CONNECTIONS = 256;
const CONTENT_TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
};
const COMMON_HEADERS = {
  'content-security-policy':
    "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  'x-content-type-options': 'nosniff',
  'cache-control': 'no-store',
};

export function json(value: unknown, status = 200): Answer {
  return { status, headers: { 'content-type': 'application/json' }, body: JSON.stringify(value) };
}

function plain(status: number, body: string): Answer {
  return { status, headers: { 'content-type': 'text/plain; charset=utf-8' }, body };
}

/** The files are read once, so no request ever names a path on disk. */
function pageRoutes(): Record<string, Route> {
  const folder = new URL('../public/', import.meta.url);
  try {
    return Object.fromEntries(
      readdirSync(folder).map((name) => {
        const headers = { 'content-type': CONTENT_TYPES[extname(name)] ?? 'text/plain; charset=utf-8' };
        const body = readFileSync(new URL(name, folder));
        return [`GET /${name === 'index.html' ? '' : name}`, () => ({ status: 200, headers, body })];
      }),
    );
  } catch (error) {
    throw new RunError(`the page is not built; run \`npm run build\` (${messageOf(error)})`);
  }
}

export async function serveSite(address: Address, site: Site): Promise<WebServer> {
  const everywhere = ['0.0.0.0', '::'].includes(address.httpHost);
  const host = everywhere ? '127.0.0.1' : address.httpHost;
  const allowedHosts = [host, ...address.allowHost];
  const routes = new Map(Object.entries({ ...pageRoutes(), ...site.routes }));

  const answer = async (request: IncomingMessage): Promise<Answer> => {
    const { pathname, searchParams } = new URL(request.url ?? '/', 'http://localhost');
    // An orchestrator probes these by whatever address the container has.
    if (pathname === '/healthz' || pathname === '/readyz') {
      const [status, body] = await healthAnswer(request, site.probes);
      return plain(status, body);
    }
    const refusal = refusalOf(request.headers, allowedHosts);
    if (refusal) return plain(403, `${refusal}\n`);
    const route = routes.get(`${request.method === 'HEAD' ? 'GET' : request.method} ${pathname}`);
    return route ? route(searchParams, request) : plain(404, 'not found\n');
  };

  const server = createServer({ requestTimeout: 10_000 }, (request, response) => {
    void answer(request)
      .catch(() => plain(400, 'bad request\n'))
      .then(({ status, headers, body }) =>
        response.writeHead(status, { ...COMMON_HEADERS, ...headers }).end(body),
      );
  });
  server.maxConnections = MAX_CONNECTIONS;
  server.on('upgrade', (request, socket, head) => {
    socket.on('error', () => socket.destroy());
    if (site.onUpgrade && !refusalOf(request.headers, allowedHosts)) site.onUpgrade(request, socket, head);
    else socket.end('HTTP/1.1 403 Forbidden\r\nconnection: close\r\n\r\n', () => socket.destroy());
  });
  const port = await listen(server, address.httpHost, address.httpPort, '--http-port');
  return {
    url: `http://${hostnameOf(host)}:${port}/`,
    close() {
      server.close();
      server.closeAllConnections();
    },
  };
}

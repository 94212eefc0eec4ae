/** The broker's servers: MQTT over TCP and over WebSocket, each plain or under TLS. */
import * as http from 'node:http';
import * as https from 'node:https';
import * as net from 'node:net';
import type { Duplex } from 'node:stream';
import * as tls from 'node:tls';
import { createWebSocketStream, WebSocketServer } from 'ws';
import { listen } from '../../runtime/listen.js';
import { MAX_BACKLOG_BYTES } from './connection.js';

/** PEM text. */
export interface Certificate {
  readonly cert: string;
  readonly key: string;
  /** If given, each client must show a certificate that one of these has signed. */
  readonly ca?: string;
}

export interface ListenOptions {
  readonly host: string;
  readonly port: number;
  readonly certificate?: Certificate;
  readonly accept: (stream: Duplex) => void;
  readonly onTlsFailure: (reason: string) => void;
}

export interface Listener {
  readonly url: string;
  readonly port: number;
  close(): void;
}

const LOOPBACK = new net.BlockList();
LOOPBACK.addSubnet('127.0.0.0', 8);
LOOPBACK.addAddress('::1', 'ipv6');

/** By spelling alone: any other name may resolve to anything. */
export function isLoopback(host: string): boolean {
  const address = host.replace(/^\[(.*)\]$/, '$1');
  const family = net.isIP(address);
  return family === 0 ? host === 'localhost' : LOOPBACK.check(address, family === 4 ? 'ipv4' : 'ipv6');
}

/** What `openssl x509 -addtrust clientAuth` appends to a certificate. */
const TRUSTED_FOR_CLIENTS = Buffer.from('300c300a06082b06010505070302', 'hex');

/**
 * OpenSSL follows a chain up to a self-signed root, unless a certificate on the way is marked as trusted. So each
 * one is marked, and an intermediate authority serves by itself. Node's servers ignore `allowPartialTrustChain`.
 */
function asAnchors(pem: string): string {
  return pem.replace(/-----BEGIN CERTIFICATE-----([^-]+)-----END CERTIFICATE-----/g, (_all, body: string) => {
    const marked = Buffer.concat([Buffer.from(body, 'base64'), TRUSTED_FOR_CLIENTS]);
    const lines = marked.toString('base64').replace(/.{1,64}/g, '$&\n');
    return `-----BEGIN TRUSTED CERTIFICATE-----\n${lines}-----END TRUSTED CERTIFICATE-----`;
  });
}

function tlsOptions({ cert, key, ca }: Certificate): tls.TlsOptions {
  return { cert, key, ca: ca && asAnchors(ca), requestCert: ca !== undefined };
}

export function listenMqtt(options: ListenOptions): Promise<Listener> {
  const { certificate, accept } = options;
  return certificate
    ? open(tls.createServer(tlsOptions(certificate), accept), 'mqtts', options)
    : open(net.createServer(accept), 'mqtt', options);
}

/** With `localPagesOnly`, a web page from elsewhere cannot use the visitor's browser to reach the broker. */
export function listenWebSocket(options: ListenOptions, localPagesOnly: boolean): Promise<Listener> {
  const server = options.certificate
    ? https.createServer(tlsOptions(options.certificate))
    : http.createServer();
  const webSockets = new WebSocketServer({
    noServer: true,
    // One frame may carry several packets; Connection limits each of them.
    maxPayload: MAX_BACKLOG_BYTES,
    verifyClient: ({ origin }: { origin?: string }) =>
      !localPagesOnly ||
      origin === undefined ||
      (URL.canParse(origin) && isLoopback(new URL(origin).hostname)),
  });
  server.on('request', (_request, response) => response.writeHead(426).end('MQTT over WebSocket only\n'));
  server.on('upgrade', (request, socket, head) =>
    webSockets.handleUpgrade(request, socket, head, (webSocket) =>
      options.accept(createWebSocketStream(webSocket)),
    ),
  );
  return open(server, options.certificate ? 'wss' : 'ws', options);
}

async function open(
  server: net.Server,
  scheme: string,
  { host, port, onTlsFailure }: ListenOptions,
): Promise<Listener> {
  server.on('tlsClientError', (error: Error & { reason?: string }, socket: tls.TLSSocket) => {
    const { authorizationError } = socket;
    // A probe that only opens the port has no reason, and was not refused.
    const reason = authorizationError
      ? `its certificate is not trusted (${String(authorizationError)})`
      : error.reason;
    if (reason) onTlsFailure(reason);
  });
  const sockets = new Set<net.Socket>();
  server.on('connection', (socket) => {
    // With Nagle's algorithm, a round trip takes tens of milliseconds instead of one.
    socket.setNoDelay(true);
    sockets.add(socket.on('close', () => sockets.delete(socket)));
  });
  const bound = await listen(server, host, port, scheme.startsWith('ws') ? '--ws-port' : '--port');
  return {
    url: `${scheme}://${net.isIPv6(host) ? `[${host}]` : host}:${bound}`,
    port: bound,
    close() {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  };
}

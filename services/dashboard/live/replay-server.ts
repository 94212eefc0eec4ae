/** `paim replay`: serves one run to the page, which plays it at its own pace. */
import { randomUUID } from 'node:crypto';
import { json, serveSite, type Address, type Route, type WebServer } from './http.js';
import type { ReplaySession } from '../view.js';
import type { Run } from '../replay/frame-store.js';

const CHUNK_HEADERS = { 'content-type': 'application/json', 'content-encoding': 'gzip' };

export function serveReplay(address: Address, fileName: string, run: Run): Promise<WebServer> {
  const { junction, store, exchanges, notes } = run;
  const { startS, frames, history } = store;
  const hasStates = exchanges !== undefined;
  const session: ReplaySession = {
    mode: 'replay',
    id: randomUUID(),
    fileName,
    junction,
    startS,
    frames,
    hasStates,
    history,
    notes,
  };
  const opening = json(session);
  const ofThisRun =
    (route: Route): Route =>
    (query, request) =>
      (query.get('run') ?? session.id) === session.id
        ? route(query, request)
        : json('that was another run', 409);
  return serveSite(address, {
    routes: {
      'GET /api/session': () => opening,
      'GET /api/session-id': () => json(session.id),
      'GET /api/exchange': ofThisRun((query) => json(exchanges?.of(query.get('vin') ?? '') ?? [])),
      'GET /api/chunk': ofThisRun((query) => {
        const body = store.chunks[Number(query.get('index'))] as Buffer | undefined;
        return body ? { status: 200, headers: CHUNK_HEADERS, body } : json('no such chunk', 404);
      }),
    },
    probes: { notReady: () => undefined },
  });
}

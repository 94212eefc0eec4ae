/** `paim replay`: serves one run to the page, which plays it at its own pace. */
import { json, serveSite, type Address, type WebServer } from './http.js';
import type { ReplaySession } from '../view.js';
import type { Run } from '../replay/frame-store.js';

const CHUNK_HEADERS = { 'content-type': 'application/json', 'content-encoding': 'gzip' };

export function serveReplay(address: Address, fileName: string, run: Run): Promise<WebServer> {
  const { junction, store, exchanges, notes } = run;
  const { startS, frames, history } = store;
  const hasStates = exchanges !== undefined;
  const session: ReplaySession = {
    mode: 'replay',
    fileName,
    junction,
    startS,
    frames,
    hasStates,
    history,
    notes,
  };
  const opening = json(session);
  return serveSite(address, {
    routes: {
      'GET /api/session': () => opening,
      'GET /api/exchange': (query) => json(exchanges?.of(query.get('vin') ?? '') ?? []),
      'GET /api/chunk': (query) => {
        const body = store.chunks[Number(query.get('index'))] as Buffer | undefined;
        return body ? { status: 200, headers: CHUNK_HEADERS, body } : json('no such chunk', 404);
      },
    },
    probes: { notReady: () => undefined },
  });
}

/** The browsers that watch a live junction. */
import type { IncomingMessage } from 'node:http';
import type { Duplex } from 'node:stream';
import { WebSocketServer } from 'ws';
import type { Push } from '../view.js';

const MAX_VIEWERS = 64;
/** A browser this far behind is cut off. When it wakes it reconnects, and is sent the present afresh. */
export const MAX_BACKLOG_BYTES = 2 * 1024 * 1024;

export class Audience {
  /** Pages send nothing on the socket. */
  private readonly server = new WebSocketServer({ noServer: true, path: '/api/live', maxPayload: 128 });

  /** `greeting` brings a newcomer up to date. */
  constructor(private readonly greeting: () => Push[]) {}

  get size(): number {
    return this.server.clients.size;
  }

  admit(request: IncomingMessage, socket: Duplex, head: Buffer): void {
    if (this.size >= MAX_VIEWERS) return void socket.destroy();
    this.server.handleUpgrade(request, socket, head, (viewer) => {
      viewer.on('error', () => viewer.terminate());
      for (const push of this.greeting()) viewer.send(JSON.stringify(push));
    });
  }

  send(push: Push): void {
    if (this.size === 0) return;
    const text = JSON.stringify(push);
    for (const viewer of this.server.clients) {
      if (viewer.bufferedAmount > MAX_BACKLOG_BYTES) viewer.terminate();
      else viewer.send(text);
    }
  }

  close(): void {
    for (const viewer of this.server.clients) viewer.terminate();
    this.server.close();
  }
}

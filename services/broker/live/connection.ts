/** Stands between a client's socket and aedes, and bounds what the client can cost in either direction. */
import { Duplex } from 'node:stream';
import { MAX_PACKET_BYTES } from '../../../protocol/limits.js';
import { PacketMeter } from '../packet-meter.js';

/** The protocol's largest payload, with room for a topic and the MQTT header. */
export const MAX_MQTT_PACKET_BYTES = MAX_PACKET_BYTES + 1024;
/**
 * How far a client may fall behind. aedes holds up a publisher while any subscriber's stream is full, so
 * the stream reports "full" only here, where the broker drops the subscriber instead.
 */
export const MAX_BACKLOG_BYTES = 4 * 1024 * 1024;
/** Time for a last packet, such as the refusal of a password, to get out. */
const LINGER_MS = 1000;

export class Connection extends Duplex {
  constructor(private readonly socket: Duplex) {
    super({ writableHighWaterMark: MAX_BACKLOG_BYTES });
    const meter = new PacketMeter(MAX_MQTT_PACKET_BYTES);
    socket.on('data', (chunk: Buffer) => {
      if (!meter.admits(chunk)) this.destroy(new Error(`packet over ${MAX_MQTT_PACKET_BYTES} bytes`));
      else if (!this.push(chunk)) socket.pause();
    });
    // However the socket ends, aedes first reads what has arrived: a client's last words count.
    for (const event of ['end', 'error', 'close']) socket.on(event, () => this.push(null));
  }

  override _read(): void {
    this.socket.resume();
  }

  /** aedes writes a packet field by field; joined, it is one segment or WebSocket frame. */
  override _writev(parts: { chunk: Buffer }[], done: () => void): void {
    this.socket.write(Buffer.concat(parts.map(({ chunk }) => chunk)), () => done());
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.socket.removeAllListeners('data').pause();
    this.socket.end(() => this.socket.destroy());
    setTimeout(() => this.socket.destroy(), LINGER_MS).unref();
    done(error);
  }
}

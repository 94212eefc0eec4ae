/** The roadside unit as a state machine: it reports what it senses, and shows the signals that the manager sets. */
import type { Junction } from '../../protocol/geometry/junction.js';
import { MAX_DETECTIONS } from '../../protocol/limits.js';
import type { Detection, Message, MessageOf } from '../../protocol/messages.js';
import type { Core, Port } from '../../protocol/port.js';
import { SIGNALS_LIFE_S } from '../../protocol/signal-times.js';
import type { Topics } from '../../protocol/topics.js';
import { Lamps, type Display } from './lamps.js';

export interface Sensed {
  readonly detections: readonly Detection[];
  /** The crossings whose button is down, or has been since the last call. */
  readonly pressed: readonly string[];
}

/** Detectors, buttons and lamps: real ones, or those of a simulator. Each tick calls `show`, then `sense`. */
export interface Hardware {
  show(display: Display): void;
  sense(): Sensed;
}

export interface RoadsideOptions {
  readonly id: string;
  /** Differs from that of its last life. */
  readonly boot: number;
  readonly topics: Topics;
  readonly junction: Junction;
  readonly port: Port;
  readonly hardware: Hardware;
}

export class RoadsideUnit implements Core {
  private readonly lamps: Lamps;
  private readonly pressedAtS = new Map<string, number>();
  private signals: MessageOf<'signals'> | undefined;
  /** The manager's clock less this unit's, roughly. Only onlookers use it. */
  private offsetS = 0;
  private seq = 0;

  constructor(private readonly options: RoadsideOptions) {
    this.lamps = new Lamps(options.junction);
  }

  /** Whether it has fresh word from a manager. */
  isInformed(nowS: number): boolean {
    return this.signals !== undefined && nowS < this.signals.sentAtS + SIGNALS_LIFE_S;
  }

  start(): void {
    this.options.port.subscribe(this.options.topics.signals);
  }

  receive(message: Message, nowS: number): void {
    if (message.type !== 'signals' || message.unitBoot !== this.options.boot) return;
    if (message.sentAtS > nowS || nowS >= message.sentAtS + SIGNALS_LIFE_S) return;
    const last = this.signals;
    // A manager whose clock has stepped back may have a lower epoch. It is heeded once the last word has lapsed.
    const newer = message.boot === last?.boot ? message.seq > last.seq : message.boot > (last?.boot ?? 0);
    if (!newer && (message.boot === last?.boot || this.isInformed(nowS))) return;
    const offsetS = message.timeS - nowS;
    this.offsetS = message.boot === last?.boot ? Math.max(offsetS, this.offsetS - 1e-3) : offsetS;
    this.signals = message;
  }

  tick(nowS: number): void {
    const { id, boot, topics, port, hardware } = this.options;
    const { signals, pressedAtS } = this;
    const display = this.lamps.follow(this.isInformed(nowS) ? signals : undefined, nowS);
    hardware.show(display);
    const { detections, pressed } = hardware.sense();
    for (const { crossingId, figure } of display.walks) {
      if (figure === 'walk') pressedAtS.delete(crossingId);
      else if (pressed.includes(crossingId) && !pressedAtS.has(crossingId)) pressedAtS.set(crossingId, nowS);
    }
    port.publish(topics.report, {
      type: 'report',
      sender: id,
      boot,
      seq: ++this.seq,
      timeS: nowS + this.offsetS,
      ...display,
      sentAtS: nowS,
      epoch: signals?.boot ?? 0,
      heardS: signals?.timeS ?? 0,
      presses: [...pressedAtS].map(([crossingId, atS]) => ({ crossingId, waitedS: nowS - atS })),
      detections: mostUrgent(detections),
    });
  }
}

/** In a throng too large for one Report, those who stand still are the ones to leave out. */
function mostUrgent(detections: readonly Detection[]): Detection[] {
  if (detections.length <= MAX_DETECTIONS) return detections.slice();
  return detections.toSorted((a, b) => b.speedMps - a.speedMps).slice(0, MAX_DETECTIONS);
}

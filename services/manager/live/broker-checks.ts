/**
 * Checks what an active manager needs of its broker, and MQTT never confirms: that its heartbeats come back, and that
 * the retained map is its own. Newcomers can learn the roads in no other way.
 */
import type { Message } from '../../../protocol/messages.js';
import { TICK_S } from '../../../protocol/limits.js';

/** All in beats, so that a pause of this process cannot use them up. */
const CHECK_MAP_EVERY = Math.round(5 / TICK_S);
const MAP_PATIENCE = Math.round(1 / TICK_S);
const ECHO_PATIENCE = Math.round(3 / TICK_S);

export interface CheckedManager {
  readonly id: string;
  /** Asks the broker for the map that it retains. */
  fetchMap(): void;
  sendMap(): void;
}

export class BrokerChecks {
  private unechoedBeats = 0;
  /** Counts up to the next check of the map, which begins at 0. */
  private beat = -CHECK_MAP_EVERY;
  private hasOwnMap = false;
  /** Checks in a row that found no map of its own. */
  private misses = 0;

  constructor(private readonly manager: CheckedManager) {}

  get trouble(): string | undefined {
    if (this.unechoedBeats > ECHO_PATIENCE) {
      return "the broker does not return this manager's heartbeats; log in with an account of the manager role";
    }
    return this.misses > 1
      ? 'the broker does not retain the map, so new vehicles may not find it'
      : undefined;
  }

  receive({ type, sender }: Message): void {
    const isOwn = sender === this.manager.id;
    if (type === 'heartbeat' && isOwn) this.unechoedBeats = 0;
    if (type !== 'map') return;
    this.hasOwnMap = isOwn;
    if (!isOwn) this.doubtMap();
  }

  /** Something else has come on the map's topic, so the next check is brought forward. */
  doubtMap(): void {
    this.beat = Math.max(this.beat, -1);
  }

  tick(isConnected: boolean, holdsLease: boolean): void {
    this.unechoedBeats = isConnected ? this.unechoedBeats + 1 : 0;
    if (!holdsLease) {
      this.beat = -CHECK_MAP_EVERY;
      this.misses = 0;
    } else if (++this.beat === 0) {
      this.hasOwnMap = false;
      this.manager.fetchMap();
    } else if (this.beat === MAP_PATIENCE) {
      this.beat = -CHECK_MAP_EVERY;
      this.misses = this.hasOwnMap ? 0 : this.misses + 1;
      if (!this.hasOwnMap) this.manager.sendMap();
    }
  }
}

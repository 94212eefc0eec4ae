/**
 * Gets a fleet an id that no live fleet has. A fleet declares gone all that an earlier one of its id put on the
 * road, so it listens before it speaks; of two that speak at once, the higher boot keeps the id.
 */
import { TICK_S } from '../../../protocol/limits.js';
import type { Message } from '../../../protocol/messages.js';
import type { Topics } from '../../../protocol/topics.js';
import { dropOldest } from '../../runtime/bounded.js';
import { nowS } from '../../runtime/clock.js';
import { RunError } from '../../runtime/errors.js';
import type { Link } from '../../runtime/link.js';
import type { Run } from '../../runtime/run.js';

/** Rosters come twice a second. */
const LISTEN_S = 1.2;
const CLAIM_S = 0.4;
const ECHO_TIMEOUT_S = 10;
/** Counted in beats, so that one long pause cannot use them all up. */
const CATCH_UP_BEATS = 10;
const MAX_FLEETS = 256;

export interface Identity {
  readonly id: string;
  readonly boot: number;
}

export class LiveIdentity {
  private readonly others = new Map<string, { boot: number; heardAtS: number }>();
  private claim: (Identity & { isEchoed: boolean; isSettled: boolean }) | undefined;
  private listeningSinceS = Infinity;
  private received = 0;

  constructor(
    private readonly link: Pick<Link, 'connected' | 'publish'>,
    private readonly topics: Topics,
  ) {}

  /** Call on each connection. */
  connected(): void {
    this.listeningSinceS = nowS();
  }

  /** Throws RunError if a newer fleet has taken the id, as one may while this one is paused or cut off. */
  receive(message: Message): void {
    this.received++;
    if (message.type !== 'roster') return;
    const { sender, boot } = message;
    const { claim, others } = this;
    if (sender === claim?.id && boot <= claim.boot) {
      claim.isEchoed ||= boot === claim.boot;
    } else if (sender === claim?.id && claim.isSettled) {
      throw new RunError(`another fleet has taken the id "${sender}"; give each its own --id`);
    } else if (!claim?.isSettled) {
      others.delete(sender);
      others.set(sender, { boot, heardAtS: nowS() });
      dropOldest(others, MAX_FLEETS);
    }
  }

  /** Takes `name`; if that is in use, `name-2` and so on when `mayRename`. Undefined if the run ends first. */
  async take(name: string, mayRename: boolean, run: Run): Promise<Identity | undefined> {
    for (let attempt = 1; ; attempt++) {
      const id = attempt === 1 ? name : `${name}-${attempt}`;
      await run.until(() => this.link.connected && nowS() - this.listeningSinceS >= LISTEN_S);
      await this.catchUp(run);
      const isOurs = !run.over && !this.isLive(id) && (await this.contest(id, run));
      if (run.over) return undefined;
      if (isOurs) return this.claim;
      if (!mayRename) throw new RunError(`a running fleet already has the id "${id}"; choose another --id`);
    }
  }

  /**
   * A process that has been busy or paused may have a rival's claim unread, so silence proves nothing until one more
   * message has come. The manager's heartbeat brings one.
   */
  private async catchUp(run: Run): Promise<void> {
    const { received } = this;
    for (let beat = 0; beat < CATCH_UP_BEATS; beat++) await run.until(() => this.received > received, TICK_S);
  }

  private isLive(id: string): boolean {
    return nowS() - (this.others.get(id)?.heardAtS ?? -Infinity) < LISTEN_S;
  }

  private async contest(id: string, run: Run): Promise<boolean> {
    // In microseconds, because two fleets that waited for the same manager get here in the same millisecond.
    const claim = { id, boot: Math.floor(nowS() * 1e6), isEchoed: false, isSettled: false };
    this.claim = claim;
    const header = { type: 'roster', sender: id, boot: claim.boot, seq: 0, timeS: nowS() } as const;
    const roster = { ...header, issued: 0, vehicles: [], backlog: 0, demandScale: 1 };
    for (let triedS = 0; !claim.isEchoed && !run.over; triedS += this.link.connected ? 1 : 0) {
      if (triedS >= ECHO_TIMEOUT_S) {
        throw new RunError(
          'the broker drops what this fleet sends; log in with an account of the fleet role',
        );
      }
      this.link.publish(this.topics.roster(id), roster);
      await run.until(() => claim.isEchoed, 1);
    }
    const isOutranked = (): boolean => (this.others.get(id)?.boot ?? 0) > claim.boot && this.isLive(id);
    await run.until(isOutranked, CLAIM_S);
    await this.catchUp(run);
    claim.isSettled = !isOutranked();
    return claim.isSettled;
  }
}

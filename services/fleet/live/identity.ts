/**
 * Gets a fleet an id that no live fleet has. A fleet declares gone all that an earlier one of its id put on the
 * road, so it listens before it speaks. Of two that claim an id at once, the higher boot wins, as a coin would.
 * Of two that find themselves running under one id, the one that has sent fewer Rosters is the younger, and keeps it.
 */
import { TICK_S } from '../../../protocol/limits.js';
import type { Message, MessageOf } from '../../../protocol/messages.js';
import type { Topics } from '../../../protocol/topics.js';
import { dropOldest } from '../../runtime/bounded.js';
import { nowS } from '../../runtime/clock.js';
import { RunError } from '../../runtime/errors.js';
import type { Link } from '../../runtime/link.js';
import type { Run } from '../../runtime/run.js';
import { dotHint } from '../../runtime/topic-quirks.js';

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

interface Other {
  readonly boot: number;
  /** 0 in a claim. */
  readonly seq: number;
  /** Since when it has been heard without a break, and when last. */
  readonly sinceS: number;
  readonly heardAtS: number;
}

export class LiveIdentity {
  private readonly others = new Map<string, Other>();
  /** Of its own last Roster that came back. */
  private seq = 0;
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
    const { sender, boot, seq } = message;
    const { claim } = this;
    if (sender === claim?.id && boot === claim.boot) {
      claim.isEchoed = true;
      this.seq = Math.max(this.seq, seq);
      return;
    }
    const other = this.note(message);
    // One late Roster proves nothing, nor does the burst from a fleet that has just woken.
    const isRival = sender === claim?.id && claim.isSettled && other.heardAtS - other.sinceS >= LISTEN_S;
    if (isRival && seq > 0 && seq <= this.seq) {
      throw new RunError(`another fleet has taken the id "${sender}"; give each its own --id`);
    }
  }

  private note({ sender, boot, seq }: MessageOf<'roster'>): Other {
    const { others } = this;
    const last = this.isLive(sender) ? others.get(sender) : undefined;
    // Of several claims at once, the winner's is the one to remember.
    if (last && seq === 0 && (last.seq > 0 || last.boot > boot)) return last;
    const other = { boot, seq, sinceS: last?.boot === boot ? last.sinceS : nowS(), heardAtS: nowS() };
    others.delete(sender);
    others.set(sender, other);
    dropOldest(others, MAX_FLEETS);
    return other;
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
    // It need only differ from the last life's; it is a time because older managers expect it to rise.
    const claim = { id, boot: Math.floor(nowS() * 1e6), isEchoed: false, isSettled: false };
    this.claim = claim;
    const header = { type: 'roster', sender: id, boot: claim.boot, seq: 0, timeS: nowS() } as const;
    const roster = { ...header, issued: 0, vehicles: [], backlog: 0, demandScale: 1 };
    for (let triedS = 0; !claim.isEchoed && !run.over; triedS += this.link.connected ? 1 : 0) {
      if (triedS >= ECHO_TIMEOUT_S) {
        throw new RunError(
          `the broker drops what this fleet sends; log in with an account of the fleet role${dotHint(id)}`,
        );
      }
      this.link.publish(this.topics.roster(id), roster);
      await run.until(() => claim.isEchoed, 1);
    }
    const isOutranked = (): boolean => {
      const other = this.others.get(id);
      return other !== undefined && this.isLive(id) && (other.seq > 0 || other.boot > claim.boot);
    };
    await run.until(isOutranked, CLAIM_S);
    await this.catchUp(run);
    claim.isSettled = !isOutranked();
    return claim.isSettled;
  }
}

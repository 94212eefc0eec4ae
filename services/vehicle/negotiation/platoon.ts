/**
 * Who drives with whom. A lone vehicle close behind a platoon asks its leader for the place at the back;
 * the leader's State lists its followers, and a vehicle that is not on that list leads itself.
 */
import type { Member, MessageOf, State } from '../../../protocol/messages.js';

/** It joins within this many seconds of the vehicle ahead, and splits off beyond twice that. */
const JOIN_HEADWAY_S = 1.5;
const JOIN_GAP_M = 8;
const ASK_EVERY_S = 0.3;
const LEADER_LOST_S = 2;

type Follow = Omit<MessageOf<'follow'>, 'sender' | 'boot' | 'seq' | 'timeS'>;

export type Membership =
  | { role: 'leader' }
  /** Watches a leader, to join it if there is room. */
  | { role: 'suitor'; leaderVin: string; askedAtS: number }
  | { role: 'follower'; leaderVin: string };

const LEADING: Membership = { role: 'leader' };

export interface PlatoonLink {
  /** The leader whose State and mail to hear, or none. */
  watch(leaderVin: string | undefined): void;
  send(leaderVin: string, follow: Follow, nowS: number): void;
}

export class Platoon {
  membership: Membership = LEADING;
  followers: Member[] = [];
  followerVins: string[] = [];
  /** Rises whenever the list of followers changes. */
  revision = 0;
  /** The watched leader's last State. */
  leader: State | undefined;
  private leaderHeardAtS = 0;
  private mayGrow = false;

  constructor(
    readonly self: Member,
    private readonly maxSize: number,
    private readonly link: PlatoonLink,
  ) {}

  get leads(): boolean {
    return this.membership.role !== 'follower';
  }

  get leaderVin(): string {
    return this.membership.role === 'follower' ? this.membership.leaderVin : this.self.vin;
  }

  hear(state: State, nowS: number): void {
    const { membership } = this;
    if (membership.role === 'leader' || state.sender !== membership.leaderVin) return;
    if (this.leader && state.seq <= this.leader.seq) return;
    this.leader = state;
    this.leaderHeardAtS = nowS;
  }

  asked({ sender, member, predecessorVin, leaving }: MessageOf<'follow'>): void {
    const at = this.followerVins.indexOf(sender);
    if (leaving && at >= 0) this.keep(this.followers.slice(0, at));
    const atBack = predecessorVin === (this.followerVins.at(-1) ?? this.self.vin);
    const room = this.mayGrow && this.followers.length + 1 < this.maxSize;
    if (!leaving && at < 0 && atBack && room && member.vin === sender) this.keep([...this.followers, member]);
  }

  /** A Confirm has fixed the platoon; members that it leaves out split off. */
  confirmed(vins: readonly string[]): void {
    this.mayGrow = false;
    if (this.leads) this.become(LEADING);
    this.keep(this.followers.filter(({ vin }) => vins.includes(vin)));
  }

  dissolve(): void {
    this.mayGrow = false;
    if (this.membership === LEADING && this.followers.length === 0) return;
    this.become(LEADING);
    this.keep([]);
  }

  /** For a vehicle that is on the road and has no plan. */
  regroup(predecessor: State | undefined, gapM: number, speedMps: number, nowS: number): void {
    const { membership, leader } = this;
    const reachM = JOIN_GAP_M + JOIN_HEADWAY_S * speedMps;
    const listed = leader?.followers.includes(this.self.vin) ?? false;
    this.mayGrow = membership.role !== 'follower';
    if (membership.role === 'follower') {
      const apart = !predecessor || predecessor.leaderVin !== membership.leaderVin || gapM > 2 * reachM;
      if (listed && !apart && nowS - this.leaderHeardAtS < LEADER_LOST_S) return;
      if (listed) this.ask(membership.leaderVin, '', true, nowS);
      return this.become(LEADING);
    }
    const alone = this.followers.length === 0 && this.maxSize > 1;
    if (
      !alone ||
      !predecessor ||
      gapM > reachM ||
      predecessor.phase === 'outside' ||
      predecessor.phase === 'broken'
    ) {
      return this.become(LEADING);
    }
    const { leaderVin, sender: predecessorVin } = predecessor;
    if (membership.role === 'suitor' && membership.leaderVin === leaderVin && listed) {
      this.mayGrow = false;
      this.membership = { role: 'follower', leaderVin };
    } else if (predecessor.reservationId !== 0 || leaderVin === this.self.vin) {
      this.become(LEADING);
    } else if (membership.role !== 'suitor' || membership.leaderVin !== leaderVin) {
      this.mayGrow = false;
      this.become({ role: 'suitor', leaderVin, askedAtS: -Infinity });
      this.leaderHeardAtS = nowS;
    } else if (
      leader &&
      leader.followers.length + 1 < this.maxSize &&
      nowS - this.leaderHeardAtS < LEADER_LOST_S
    ) {
      // It takes no followers of its own while it may yet become one.
      this.mayGrow = false;
      if (nowS - membership.askedAtS < ASK_EVERY_S) return;
      membership.askedAtS = nowS;
      this.ask(leaderVin, predecessorVin, false, nowS);
    }
  }

  private ask(leaderVin: string, predecessorVin: string, leaving: boolean, nowS: number): void {
    this.link.send(leaderVin, { type: 'follow', member: this.self, predecessorVin, leaving }, nowS);
  }

  private become(membership: Membership): void {
    if (membership.role === 'leader' && this.membership.role === 'leader') return;
    this.membership = membership;
    this.leader = undefined;
    this.link.watch(membership.role === 'leader' ? undefined : membership.leaderVin);
  }

  private keep(followers: Member[]): void {
    if (followers.length === this.followers.length) return;
    this.followers = followers;
    this.followerVins = followers.map(({ vin }) => vin);
    this.revision++;
  }
}

/**
 * Which manager is in office, going by heartbeats and their echoes. It also says whether an injected fault accounts
 * for an empty office, so that a manager which is slow to take over cannot excuse itself.
 */
import type { Message, MessageOf } from '../../../protocol/messages.js';
import type { Client } from '../network.js';
import type { VirtualManager, World } from '../world.js';

/** The protocol's figures. A manager may act while a heartbeat of at most this age has come back to it. */
const LEASE_S = 0.8;
/** The longest that an election takes on a perfect network: a rival's quiet, then a claim. */
const ELECTION_S = 3.6;
/** An election waits for this many heartbeats to come through. */
const ELECTION_LEGS = 3;

interface Seat {
  readonly host: VirtualManager;
  active: boolean;
  /** When it last sent a heartbeat, and when it sent the newest one that came back. */
  beatS: number;
  echoedS: number;
  /** Since when no fault has kept it from office. */
  ableSinceS: number;
  /** The epoch of the last map of another manager that it read. */
  mapEpoch: number | undefined;
}

export interface Term {
  readonly epoch: number;
  readonly host: VirtualManager;
  readonly sinceS: number;
  /** A fault has cost it the plans of the term before. */
  readonly forgetful: boolean;
}

export class Office {
  /** The latest to have begun. */
  term: Term | undefined;
  /** The managers that say they are active, and have a fresh echo. */
  holders: VirtualManager[] = [];
  /** The office is empty, and an injected fault accounts for that. */
  idle = true;
  private readonly seats = new Map<Client, Seat>();
  private readonly ended = new Set<string>();
  private speaker: Pick<Message, 'sender' | 'boot'> | undefined;
  private heldAtS = -Infinity;

  constructor(private readonly world: World) {}

  /** Whether a manager that reads news now should act on it. */
  heeds(client: Client): boolean {
    const seat = this.seats.get(client);
    return seat !== undefined && (seat.active || this.holders.length === 0);
  }

  beat({ role, boot: epoch }: MessageOf<'heartbeat'>, from: Client): void {
    const seat = this.seatOf(from);
    if (!seat) return;
    const { nowS } = this.world.network;
    const { term: last } = this;
    const { host } = seat;
    const begins = role === 'active' && !seat.active;
    seat.active = role === 'active';
    seat.beatS = nowS;
    if (!begins) return;
    // A stored record is of use only if the retained map shows that no term has come since.
    const stored =
      host.store !== undefined && host.store === last?.host.store && seat.mapEpoch === last.epoch;
    this.term = { epoch, host, sinceS: nowS, forgetful: last !== undefined && last.host !== host && !stored };
  }

  read(message: MessageOf<'heartbeat' | 'map'>, by: Client): void {
    if (!by.manages) return;
    const seat = this.seatOf(by);
    if (!seat) return;
    const own = message.sender === seat.host.id;
    if (message.type === 'map' && !own) seat.mapEpoch = message.boot;
    if (message.type === 'heartbeat' && own)
      seat.echoedS = Math.max(seat.echoedS, this.world.network.nowS - (by.nowS - message.timeS));
  }

  /** Call for what only a manager in office may say. Returns whether another had spoken so since its term began. */
  usurps({ sender, boot }: Message): boolean {
    const { speaker: last } = this;
    if (sender === last?.sender && boot === last.boot) return false;
    if (last) this.ended.add(`${last.sender}/${last.boot}`);
    this.speaker = { sender, boot };
    return this.ended.has(`${sender}/${boot}`);
  }

  step(): void {
    const { nowS, network } = this.world;
    let ableSinceS = Infinity;
    this.holders = [];
    for (const [client, seat] of this.seats) {
      if (client.closed) this.seats.delete(client);
      const echoed = nowS - seat.echoedS <= LEASE_S;
      const cut = client.closed || client.paused || (!echoed && nowS - seat.beatS <= LEASE_S);
      seat.ableSinceS = cut ? Infinity : Math.min(seat.ableSinceS, nowS);
      ableSinceS = Math.min(ableSinceS, seat.ableSinceS);
      if (seat.active && echoed && !cut) this.holders.push(seat.host);
    }
    if (this.holders.length > 0) this.heldAtS = nowS;
    const electionS = ELECTION_S + ELECTION_LEGS * network.slowestS;
    this.idle = this.holders.length === 0 && nowS - Math.max(this.heldAtS, ableSinceS) < electionS;
  }

  private seatOf(client: Client): Seat | undefined {
    const known = this.seats.get(client);
    const host = known ? undefined : this.world.managers.find((each) => each.client === client);
    if (!host) return known;
    const seat = {
      host,
      active: false,
      beatS: -Infinity,
      echoedS: -Infinity,
      ableSinceS: Infinity,
      mapEpoch: undefined,
    };
    this.seats.set(client, seat);
    return seat;
  }
}

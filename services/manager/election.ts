/**
 * Decides which of a junction's managers may grant, with the broker as the referee.
 *
 * A manager holds a lease only while the broker returns its recent heartbeats. The broker keeps messages
 * in order, so by then it has also seen any rival's claim that is older than the lease; and a claimant
 * waits longer than a lease before it grants. Two therefore never grant at once, even after a pause.
 */
import type { MessageOf, Role } from '../../protocol/messages.js';

const LEASE_S = 0.8;
const CLAIM_S = 0.85;
/** How long the junction must be quiet before a claim: at start-up, and after a rival was heard. */
const FIRST_QUIET_S = 0.3;
const TAKEOVER_QUIET_S = 2.5;
/** Without a lease for this long, a rival may have begun to claim. */
const STEP_DOWN_S = 2;

type Standing =
  | { role: 'standby'; quietSinceS: number; quietS: number }
  | { role: 'claiming'; sinceS: number; echoedAtS: number }
  | { role: 'active' };

export class Election {
  epoch = 0;
  /** The highest epoch in which another manager is known to have been active. */
  rivalEpoch = 0;
  private standing: Standing = { role: 'standby', quietSinceS: Infinity, quietS: FIRST_QUIET_S };
  private highestEpoch = 0;
  /** When the newest heartbeat that came back was sent. */
  private echoSentS = -Infinity;

  /** `id` must be unique to this life of this process. */
  constructor(private readonly id: string) {}

  get role(): Role {
    return this.standing.role;
  }

  holdsLease(nowS: number): boolean {
    return this.standing.role === 'active' && this.connected(nowS);
  }

  /** An epoch found in a stored state or a retained map. */
  noteEpoch(epoch: number): void {
    this.highestEpoch = Math.max(this.highestEpoch, epoch);
  }

  hear({ sender, boot: epoch, role, timeS }: MessageOf<'heartbeat'>, nowS: number): void {
    const { standing } = this;
    if (sender === this.id) {
      if (timeS <= nowS) this.echoSentS = Math.max(this.echoSentS, timeS);
      if (standing.role === 'claiming' && timeS >= standing.sinceS)
        standing.echoedAtS = Math.min(standing.echoedAtS, nowS);
      return;
    }
    if (role === 'standby') return;
    this.noteEpoch(epoch);
    if (role === 'active') this.rivalEpoch = Math.max(this.rivalEpoch, epoch);
    const outranked = epoch > this.epoch || (epoch === this.epoch && sender > this.id);
    if (standing.role === 'standby' || outranked || (standing.role === 'claiming' && role === 'active')) {
      this.standing = { role: 'standby', quietSinceS: nowS, quietS: TAKEOVER_QUIET_S };
    }
  }

  tick(nowS: number): void {
    const { standing } = this;
    if (standing.role === 'standby') {
      // Silence counts only while the broker is there to carry a rival's voice.
      standing.quietSinceS = this.connected(nowS) ? Math.min(standing.quietSinceS, nowS) : Infinity;
      if (nowS - standing.quietSinceS < standing.quietS - 1e-3) return;
      this.epoch = this.highestEpoch = Math.max(this.highestEpoch + 1, Math.floor(nowS * 1000));
      this.standing = { role: 'claiming', sinceS: nowS, echoedAtS: Infinity };
    } else if (nowS - this.echoSentS > STEP_DOWN_S) {
      this.standing = { role: 'standby', quietSinceS: Infinity, quietS: FIRST_QUIET_S };
    } else if (standing.role === 'claiming' && nowS - standing.echoedAtS >= CLAIM_S && this.connected(nowS)) {
      this.standing = { role: 'active' };
    }
  }

  private connected(nowS: number): boolean {
    return nowS - this.echoSentS <= LEASE_S;
  }
}

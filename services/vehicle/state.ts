/** The State in which a vehicle says, at each tick, where it is and what it holds. */
import { wrapAngle } from '../../protocol/geometry/path.js';
import { NO_TICKET } from '../../protocol/limits.js';
import type { Phase, State } from '../../protocol/messages.js';
import type { BodyState } from './body/body.js';
import type { Driver } from './control/driver.js';
import type { Neighbours } from './negotiation/neighbours.js';
import type { Permit } from './negotiation/permit.js';
import type { Platoon } from './negotiation/platoon.js';
import type { Presence } from './negotiation/presence.js';
import type { Uplink } from './negotiation/uplink.js';
import type { TripOptions } from './options.js';

/** The most doubt that the protocol carries. */
const MOST_DOUBT_M = 100;

interface Parts {
  readonly driver: Driver;
  readonly permit: Permit;
  readonly platoon: Platoon;
  readonly uplink: Uplink;
  readonly presence: Presence;
  readonly neighbours: Neighbours;
}

interface Instant {
  readonly nowS: number;
  readonly pose: BodyState;
  readonly phase: Phase;
  readonly accelerationMps2: number;
  readonly parked: boolean;
}

export function stateOf(
  options: TripOptions,
  { driver: { chassis, authority }, permit, platoon, uplink, presence, neighbours }: Parts,
  { nowS, pose, phase, accelerationMps2, parked }: Instant,
): State {
  const { observer } = chassis;
  const { self } = platoon;
  const { stage } = permit;
  const offsetS = 'offsetS' in stage ? stage.offsetS : uplink.clock.offsetS;
  const inDoubt = observer.fault === 'sensor' || observer.unlearnt.behindM > 0;
  return {
    type: 'state',
    sender: options.vin,
    boot: options.boot,
    seq: ++uplink.seq,
    timeS: nowS + offsetS,
    name: options.name ?? '',
    movementId: self.movementId,
    vehicleClass: self.vehicleClass,
    phase,
    xM: pose.xM,
    yM: pose.yM,
    headingRad: wrapAngle(pose.headingRad),
    speedMps: observer.speedMps,
    accelerationMps2,
    positionM: observer.positionM,
    lengthM: self.lengthM,
    widthM: self.widthM,
    wantedAtS: options.wantedAtS + offsetS,
    ticket: presence.ticket || NO_TICKET,
    sinceBoot: options.outset?.sinceBoot,
    parked: parked || undefined,
    predecessorVin: neighbours.predecessorVin,
    leaderVin: platoon.leaderVin,
    followers: platoon.followerVins,
    reservationId: permit.reservationId,
    committed: permit.committed,
    declinedId: permit.declinedId,
    clockErrorS: uplink.clock.errorS(nowS) + Math.abs(offsetS - uplink.clock.offsetS),
    epoch: uplink.epoch,
    envelope: chassis.envelope,
    topSpeeds: options.course.cap?.top,
    trouble: permit.trouble,
    stopByM: permit.promiseM(),
    doubtM: inDoubt ? Math.min(MOST_DOUBT_M, observer.doubtBehindM) : undefined,
    exitAheadVin: neighbours.exitAheadVin,
    authorityM: authority?.untilM,
    brakes: authority?.brakes,
    doubtAheadM: authority && Math.min(MOST_DOUBT_M, observer.doubtM),
    lateS: authority && 'tracking' in stage ? stage.tracking.expectedLateS : undefined,
    reckoned: authority && presence.stage === 'driving' && !observer.reading ? true : undefined,
  };
}

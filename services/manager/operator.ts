/** Operators' commands, and the status that they and viewers see. */
import { MAX_OBSTACLES, MAX_VEHICLES } from '../../protocol/limits.js';
import type { MessageOf, Status } from '../../protocol/messages.js';
import type { Dispatcher } from './dispatcher.js';
import { headsOf } from './policies/greens.js';
import type { RunningPolicy } from './policies/running-policy.js';
import { barrierOn } from './state/order-book.js';
import type { Term } from './state/term.js';
import { isHeard, type Track } from './state/vehicles.js';
import { isKeptOut, isWidened } from './traffic/envelopes.js';

const COMMAND_LIFE_S = 5;

export interface Outcome {
  readonly ok: boolean;
  readonly detail: string;
}

export function statusOf(
  { term, hazards, rosters, people, scheduler }: Dispatcher,
  policies: RunningPolicy,
  nowS: number,
): Status {
  const { ledger, vehicles } = term;
  const unheard = [...vehicles.all()].filter((track) => !isHeard(track, nowS) && nowS - track.heardAtS > 1);
  const vinsOf = (holds: (track: Track) => boolean): string[] =>
    [...vehicles.all()].filter(holds).map(({ vin }) => vin);
  return {
    policy: policies.name,
    policies: policies.names,
    policyFault: policies.fault,
    held: term.held,
    exclusive: policies.passages.exclusive,
    recoveringS: Math.max(0, ledger.unknownUntilS - nowS),
    queues: [...vehicles.lanes].map(([laneId, lane]) => ({
      laneId,
      waiting: lane.filter((track) => track.platoon !== undefined && !track.cleared && !ledger.get(track.vin))
        .length,
    })),
    reservations: [...ledger.all()].flatMap(({ vin, course, trajectory }) => {
      const track = vehicles.get(vin);
      if (track?.cleared) return [];
      const committed = track?.state?.committed ?? false;
      const movementId = course.route.movement.id;
      return {
        vin,
        movementId,
        entryS: trajectory.timeAt(0),
        exitS: trajectory.timeAt(course.clearM),
        committed,
      };
    }),
    unheard: [...new Set([...unheard.map(({ vin }) => vin), ...rosters.missing()])].slice(0, MAX_VEHICLES),
    heads: people?.heads(nowS) ?? headsOf(policies.signal, term.junction, nowS),
    stranded: hazards.stranded.map(({ vin }) => vin),
    offPlan: [...vehicles.all()].flatMap(({ vin, offPlan: cause }) => (cause ? { vin, cause } : [])),
    widened: vinsOf((track) => isWidened(track, term.junction) && !isKeptOut(track)),
    keptOut: vinsOf(isKeptOut),
    stopped: term.orders.stopped,
    obstacles: [...term.orders.obstacles],
    parked: vinsOf(({ state }) => state?.parked === true),
    roadsideSilent: people?.roadsideSilent || undefined,
    unprotected: term.junction.rules.failSafe ? undefined : vinsOf(({ fleetId }) => !fleetId),
    waits: scheduler.losses.shown(),
  };
}

function clear({ term, rosters }: Dispatcher, vin: string, nowS: number): Outcome {
  if (term.orders.clear(vin)) return { ok: true, detail: `${vin} is cleared` };
  const track = term.vehicles.get(vin);
  if (track && isHeard(track, nowS)) {
    return { ok: false, detail: `${vin} is still broadcasting, so it is still there; stop it first` };
  }
  if (track) term.remove(track, 'cleared', nowS);
  else if (rosters.missing().includes(vin)) term.vehicles.noteDeparture(vin, undefined, -1, nowS);
  else return { ok: false, detail: `no vehicle ${vin} is known, and no such obstacle` };
  return { ok: true, detail: `${vin} is cleared` };
}

function block({ junction, orders, vehicles }: Term, command: MessageOf<'command'>): Outcome {
  const obstacle = command.obstacle ?? barrierOn(junction, command.argument);
  if (!obstacle) {
    const lanes = junction.spec.lanes.map(({ id }) => id).join(', ');
    return {
      ok: false,
      detail: `there is no lane "${command.argument}"; the lanes are ${lanes}`.slice(0, 2000),
    };
  }
  const { id, laneId } = obstacle;
  if (vehicles.get(id)) return { ok: false, detail: `${id} is a vehicle; give the obstacle another name` };
  if (!orders.block(obstacle))
    return { ok: false, detail: `a junction holds at most ${MAX_OBSTACLES} obstacles` };
  return { ok: true, detail: `${id} is ${laneId ? 'closed' : 'marked'} until \`paim clear ${id}\`` };
}

export function obey(
  command: MessageOf<'command'>,
  dispatcher: Dispatcher,
  policies: RunningPolicy,
  nowS: number,
): Outcome {
  const { term } = dispatcher;
  const { action, argument } = command;
  if (Math.abs(nowS - command.timeS) > COMMAND_LIFE_S) {
    return {
      ok: false,
      detail: `the command is stale: its time is not within ${COMMAND_LIFE_S} s of the manager's`,
    };
  }
  if (action !== 'status') {
    term.vehicles.changed = true;
    term.scheduleBy(nowS);
  }
  switch (action) {
    case 'status':
      return { ok: true, detail: '' };
    case 'setPolicy':
      if (!policies.set(argument)) {
        return {
          ok: false,
          detail: `unknown policy "${argument}"; the policies are ${policies.names.join(', ')}`,
        };
      }
      return { ok: policies.fault === '', detail: policies.fault || `the policy is now ${argument}` };
    case 'hold':
      term.held = true;
      return { ok: true, detail: 'the junction is held; confirmed vehicles finish their crossing' };
    case 'resume':
      term.held = false;
      term.orders.resume(nowS);
      return { ok: true, detail: 'the junction is open' };
    case 'clear':
      return clear(dispatcher, argument, nowS);
    case 'block':
      return block(term, command);
  }
}

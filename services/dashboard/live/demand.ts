/** Changes the fleets' demand, and learns from their Rosters whether they obeyed. */
import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { MessageOf } from '../../../protocol/messages.js';
import type { Topics } from '../../../protocol/topics.js';
import type { BrokerAccess } from '../../runtime/broker-access.js';
import { Link } from '../../runtime/link.js';
import type { Outcome } from '../view.js';

const BROKER_TIMEOUT_S = 3;
/** Rosters come twice a second, so two rounds hear every fleet. */
const ROUND_MS = 300;
const ROUNDS = { least: 3, most: 14 };

export async function sendDemand(broker: BrokerAccess, topics: Topics, scale: number): Promise<Outcome> {
  const rosters = new Map<string, MessageOf<'roster'>>();
  const link = new Link({
    broker,
    name: 'operator',
    onMessage: (message) => message.type === 'roster' && rosters.set(message.sender, message),
  });
  const unmoved = (): string[] =>
    [...rosters.values()].filter(({ demandScale }) => demandScale !== scale).map(({ sender }) => sender);
  const isIdle = (): boolean => [...rosters.values()].every(({ exhausted }) => exhausted);
  const sender = `operator-${randomBytes(4).toString('hex')}`;
  link.subscribe(topics.roster('+'));
  link.start();
  try {
    await link.ready(BROKER_TIMEOUT_S);
    for (let round = 1; round <= ROUNDS.most; round++) {
      await sleep(ROUND_MS);
      if (isIdle()) continue;
      if (round >= ROUNDS.least && unmoved().length === 0) {
        return { ok: true, detail: `demand is now ${scale}× the scenario's` };
      }
      // Dated by the fleets' own clock, since ours may differ.
      const timeS = Math.max(...Array.from(rosters.values(), (roster) => roster.timeS));
      link.publish(topics.demand, { type: 'demand', sender, boot: 1, seq: round, timeS, scale });
    }
  } finally {
    await link.stop();
  }
  if (rosters.size === 0) return { ok: false, detail: 'no simulated fleet is running' };
  if (isIdle()) return { ok: false, detail: 'the fleet has no vehicle left to send' };
  const hint = broker.username ? '; this needs the operator role' : '';
  return { ok: false, detail: `${unmoved().join(', ')} did not change its demand${hint}` };
}

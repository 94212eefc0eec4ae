/** `paim status`: the manager's view of its junction. */
import type { Command } from 'commander';
import type { MessageOf } from '../../protocol/messages.js';
import { KEPT_OUT_TEXT, TROUBLE_TEXT } from '../../protocol/trouble.js';
import { printable } from '../runtime/printable.js';
import { addBrokerOptions, type BrokerOptions } from './broker-options.js';
import { statusFrom } from './operate.js';

function describe(junctionId: string, status: MessageOf<'status'>): string {
  const { held, recoveringS, queues, reservations, unheard, stranded, offPlan = [], timeS } = status;
  const activity = held
    ? 'held by an operator'
    : recoveringS > 0
      ? `waiting ${Math.ceil(recoveringS)} s more for reservations that it does not know`
      : 'granting';
  const bookings = reservations.map(({ vin, movementId, entryS, committed }) => {
    const when = entryS > timeS ? `enters in ${(entryS - timeS).toFixed(1)} s` : 'past its entry time';
    return `${vin} on ${movementId}, ${when}${committed ? '' : ', not yet committed'}`;
  });
  const rows: [string, string[]][] = [
    ['Junction', [junctionId]],
    ['Manager', [`${status.sender}, ${activity}`]],
    ['Policy', [status.policy + (status.exclusive ? ', exclusive' : ''), status.policyFault].filter(Boolean)],
    ['Waiting', queues.map(({ laneId, waiting }) => `${laneId}: ${waiting}`)],
    ['Reservations', bookings],
    ['Unheard', unheard],
    ['Stranded', stranded],
    ['Off plan', offPlan.map(({ vin, cause }) => `${vin}: ${TROUBLE_TEXT[cause]}`)],
    ['Widened', status.widened ?? []],
    ['Kept out', (status.keptOut ?? []).map((vin) => `${vin}: ${KEPT_OUT_TEXT}`)],
  ];
  return rows
    .flatMap(([label, lines]) =>
      (lines.length > 0 ? lines : ['none']).map(
        (line, i) => (i === 0 ? label : '').padEnd(14) + printable(line),
      ),
    )
    .join('\n');
}

export function registerStatus(program: Command): void {
  addBrokerOptions(program.command('status'))
    .description('show the policy, queues, reservations and vehicles in trouble')
    .option('--json', 'print one JSON object')
    .action(async (options: BrokerOptions & { json?: boolean }) => {
      const status = await statusFrom(options);
      if (!options.json) return console.log(describe(options.junction, status));
      const envelope = { type: undefined, sender: undefined, boot: undefined, seq: undefined };
      console.log(
        JSON.stringify({ junction: options.junction, manager: status.sender, ...status, ...envelope }),
      );
    });
}

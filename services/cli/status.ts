/** `paim status`: the manager's view of its junction. */
import type { Command } from 'commander';
import type { Blockage, MessageOf } from '../../protocol/messages.js';
import { KEPT_OUT_TEXT, TROUBLE_TEXT } from '../../protocol/trouble.js';
import { printable } from '../runtime/printable.js';
import { addBrokerOptions, type BrokerOptions } from './broker-options.js';
import { statusFrom } from './operate.js';

type Status = MessageOf<'status'>;

function activityOf({ stopped, held, recoveringS }: Status): string {
  if (stopped) return 'under an emergency stop; `paim resume` ends it';
  if (held) return 'held by an operator';
  if (recoveringS === 0) return 'granting';
  return `waiting ${Math.ceil(recoveringS)} s more for reservations that it does not know`;
}

function warningsOf({ roadsideSilent, unprotected = [] }: Status): string[] {
  return [
    roadsideSilent && 'the roadside unit does not answer, so nobody gets a walk or a green',
    unprotected.length > 0 &&
      `real vehicles are on a junction without --fail-safe, where a fault can cause a collision: ${unprotected.join(', ')}`,
  ].filter((warning) => typeof warning === 'string');
}

function obstacleText({ id, laneId, lengthM, widthM, xM, yM }: Blockage): string {
  const [length, width, x, y] = [lengthM, widthM, xM, yM].map((valueM) => valueM.toFixed(1));
  return `${id}: ${laneId ? `closes lane ${laneId}` : `${length} by ${width} m at ${x}, ${y}, at full size`}`;
}

function describe(junctionId: string, status: Status): string {
  const { queues, reservations, unheard, stranded, offPlan = [], timeS } = status;
  const bookings = reservations.map(({ vin, movementId, entryS, committed }) => {
    const when = entryS > timeS ? `enters in ${(entryS - timeS).toFixed(1)} s` : 'past its entry time';
    return `${vin} on ${movementId}, ${when}${committed ? '' : ', not yet committed'}`;
  });
  const rows: [string, string[]][] = [
    ...warningsOf(status).map((warning): [string, string[]] => ['Warning', [warning]]),
    ['Junction', [junctionId]],
    ['Manager', [`${status.sender}, ${activityOf(status)}`]],
    ['Policy', [status.policy + (status.exclusive ? ', exclusive' : ''), status.policyFault].filter(Boolean)],
    ['Waiting', queues.map(({ laneId, waiting }) => `${laneId}: ${waiting}`)],
    ['Reservations', bookings],
    ['Unheard', unheard],
    ['Stranded', stranded],
    ['Off plan', offPlan.map(({ vin, cause }) => `${vin}: ${TROUBLE_TEXT[cause]}`)],
    ['Widened', status.widened ?? []],
    ['Kept out', (status.keptOut ?? []).map((vin) => `${vin}: ${KEPT_OUT_TEXT}`)],
    ['Parked', status.parked ?? []],
    ['Obstacles', (status.obstacles ?? []).map(obstacleText)],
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

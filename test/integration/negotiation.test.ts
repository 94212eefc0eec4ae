import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import type { Message, MessageOf } from '../../protocol/messages.js';
import { get, until, type Outcome } from '../support/processes.js';
import { metric, PATIENT, routesOf, Testbed } from './testbed.js';

/**
 * Three processes each put a vehicle on the north arm of a held junction, where they form one platoon. Then
 * the junction is opened. The broker loses the manager's first Acknowledge, and the leader's of its Confirm.
 */
describe('a platoon from three processes, over a broker that loses two Acknowledges', () => {
  const bed = new Testbed();
  const lost: MessageOf<'managerAcknowledge' | 'vehicleAcknowledge'>[] = [];
  let outcomes: Outcome[];
  let members: string[];
  let routes: string;
  let queued: number;

  function delivers(message: Message) {
    const isTarget =
      message.type === 'managerAcknowledge' ||
      (message.type === 'vehicleAcknowledge' && confirmSeqs.has(message.acknowledgedSeq));
    if (message.type === 'confirm') confirmSeqs.add(message.seq);
    // A plan that is declined needs no resend, so every Confirm loses its first Acknowledge.
    const isRepeat = ({ type, acknowledgedSeq }: (typeof lost)[number]) =>
      type === message.type && (type === 'managerAcknowledge' || acknowledgedSeq === message.acknowledgedSeq);
    if (!isTarget || lost.some(isRepeat)) return true;
    lost.push(message);
    return false;
  }
  const confirmSeqs = new Set<number>();

  beforeAll(async () => {
    await bed.lossyBroker(delivers);
    const manager = await bed.activeManager('--http-port', '0');
    routes = await routesOf(manager);
    await bed.command('hold');
    const leader = bed.vehicle('LEAD', 'north');
    await bed.next('request');
    const arrivals = bed.write('one.csv', 'time,approach,turn\n0,north,straight\n');
    const others = [bed.vehicle('SOLO', 'north')];
    await bed.next('changeRequest', (change) => change.members.length === 2);
    others.push(bed.paim('fleet', '--arrivals', arrivals, ...PATIENT));
    members = (await bed.next('changeRequest', (change) => change.members.length === 3)).members.map(
      (m) => m.vin,
    );
    // The manager may split off a member that is still closing up.
    for (const vin of members)
      await bed.next('state', ({ sender, speedMps }) => sender === vin && speedMps === 0);
    queued = await until('a queue', () => metric(routes, 'paim_queue_vehicles', 'lane="north-in-1"'));
    await bed.next('state', ({ sender, followers }) => sender === 'LEAD' && followers.length === 2);
    await bed.command('resume');
    outcomes = await Promise.all([leader, ...others].map(({ exited }) => exited));
  });
  afterAll(() => bed.close());

  it('forms behind the first to arrive', () => {
    expect(members).toEqual(['LEAD', 'SOLO', expect.stringMatching(/^fleet--/)]);
  });

  it("follows the paper's sequence, with a Reject before the Confirm and a Change-Request as it grows", () => {
    const ofLeader = bed.heard.filter((m) => ('recipient' in m ? m.recipient : m.sender) === 'LEAD');
    expect(ofLeader.map(({ type }) => type).join(' ')).toMatch(
      /\brequest .*managerAcknowledge .*reject .*vehicleAcknowledge .*changeRequest .*managerAcknowledge .*confirm .*vehicleAcknowledge .*done .*managerAcknowledge/,
    );
    expect(bed.all('reject')[0]).toMatchObject({ recipient: 'LEAD', reason: 'held' });
  });

  it('is granted by one Confirm to its leader, and each member says Done', () => {
    const [confirm] = bed.all('confirm');
    expect(confirm.recipient).toBe('LEAD');
    expect(confirm.plans.map(({ vin }) => vin)).toEqual(members);
    expect([...new Set(bed.all('done').map(({ sender }) => sender))]).toEqual(members);
  });

  it('has its Request resent after the lost Acknowledge', () => {
    const { acknowledgedSeq } = lost.find(({ type }) => type === 'managerAcknowledge')!;
    const copies = bed
      .all('request')
      .filter(({ sender, seq }) => sender === 'LEAD' && seq === acknowledgedSeq);
    expect(copies.length).toBeGreaterThan(1);
  });

  it('has its Confirm resent after the lost Acknowledge', async () => {
    const { acknowledgedSeq } = lost.findLast(
      ({ type, sender }) => type === 'vehicleAcknowledge' && sender === 'LEAD',
    )!;
    expect(bed.all('confirm').filter(({ seq }) => seq === acknowledgedSeq).length).toBeGreaterThan(1);
    expect(await metric(routes, 'paim_resends_total')).toBeGreaterThan(0);
  });

  it('crosses without a collision, and its processes exit 0', () => {
    expect(bed.summary()).toMatchObject({ completed: 3, collisions: 0 });
    expect(outcomes.map(({ code }) => code)).toEqual([0, 0, 0]);
    expect(outcomes[0].stdout).toMatch(/^LEAD is through/);
    expect(outcomes[0].stderr).toContain('an operator holds the junction');
  });

  it("shows in the manager's metrics", async () => {
    expect(queued).toBe(3);
    expect(await (await get(`${routes}/metrics`)).text()).toMatch(/^process_start_time_seconds \d+$/m);
    expect(await metric(routes, 'paim_reservations_total')).toBeGreaterThanOrEqual(3);
    expect(await metric(routes, 'paim_planned_delay_seconds_sum')).toBeGreaterThan(1);
    expect(await metric(routes, 'paim_answer_latency_seconds_count')).toBeGreaterThanOrEqual(2);
  });
});

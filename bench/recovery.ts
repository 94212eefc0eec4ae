/**
 * Kills a manager with SIGKILL in the middle of traffic, starts it again on the same state directory, and times
 * its first Confirm from the moment that it connects. It stays down long enough for vehicles to be waiting, so
 * that the figure is the manager's and not the traffic's. A monitor checks for collisions throughout.
 *
 *   node dist/bench/recovery.js [--rounds N] [--down S] [--flow N] [--broker aedes|mosquitto]
 */
import { setTimeout as sleep } from 'node:timers/promises';
import { Command, Option } from 'commander';
import { DEFAULT_JUNCTION_ID, Topics } from '../protocol/topics.js';
import { numberFrom } from '../services/cli/scenario-options.js';
import type { Summary } from '../services/monitor/measures.js';
import { Link } from '../services/runtime/link.js';
import { BROKERS, machine, Rig, until, type BrokerKind, type Service } from './live/rig.js';

const FLOWING_S = 20;

const options = new Command('recovery')
  .addOption(new Option('--broker <kind>').choices(BROKERS).default('aedes'))
  .option('--rounds <n>', 'how many kills', numberFrom(1, 1000, 'whole number'), 5)
  .option('--down <s>', 'how long the manager stays down', numberFrom(0, 3600), 5)
  .option('--flow <veh/h/lane>', 'demand', numberFrom(1, 3000), 800)
  .parse()
  .opts<{ broker: BrokerKind; rounds: number; down: number; flow: number }>();

async function logged(service: Service, text: string): Promise<{ id: string; atMs: number }> {
  const { id, time } = JSON.parse(await service.line(new RegExp(`"msg":"${text}"`))) as Record<
    string,
    string
  >;
  return { id, atMs: Date.parse(time) };
}

await Rig.run(async (rig) => {
  const url = await rig.broker(options.broker);
  const firstConfirmMs = new Map<string, number>();
  const link = new Link({
    broker: { url },
    name: 'bench',
    onMessage({ type, sender }) {
      if (type === 'confirm' && !firstConfirmMs.has(sender)) firstConfirmMs.set(sender, Date.now());
    },
  });
  link.subscribe(new Topics(DEFAULT_JUNCTION_ID).down('+'));
  link.start();

  const command = ['manager', '--broker', url, '--state-dir', rig.folder];
  let manager = rig.start([...command, '--fresh']);
  const monitor = rig.start(['monitor', '--broker', url, '--json', '--wait', '60']);
  await monitor.line(/^Watching/);
  rig.start(['fleet', '--broker', url, '--flow', String(options.flow)]);
  await until('a first Confirm', () => firstConfirmMs.size > 0 || undefined);

  console.log(`${options.flow} veh/h/lane on ${options.broker}, down for ${options.down} s; ${machine()}\n`);
  console.log('| Kill | Start to connected, s | Connected to active, s | Connected to first Confirm, s |');
  console.log('| --- | --- | --- | --- |');
  for (let round = 1; round <= options.rounds; round++) {
    await sleep(FLOWING_S * 1000);
    manager.process.kill('SIGKILL');
    await sleep(options.down * 1000);
    const startedMs = Date.now();
    manager = rig.start(command);
    const { id } = await logged(manager, 'standing by');
    const connectedMs = (await logged(manager, 'connected')).atMs;
    const activeMs = (await logged(manager, 'active')).atMs;
    const grantedMs = await until('a Confirm', () => firstConfirmMs.get(id));
    const spansMs = [connectedMs - startedMs, activeMs - connectedMs, grantedMs - connectedMs];
    console.log(`| ${round} | ${spansMs.map((ms) => (ms / 1000).toFixed(2)).join(' | ')} |`);
  }
  await sleep(FLOWING_S * 1000);
  await monitor.stop();
  const { completed, collisions } = JSON.parse(await monitor.line(/^\{"policy"/)) as Summary;
  console.log(`\n${completed} trips, ${collisions} collisions.`);
  if (collisions > 0) throw new Error('there was a collision');
});

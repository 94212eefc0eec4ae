/**
 * Times each Request and Change-Request from the moment a vehicle sends it to the moment its agent is handed
 * the Confirm or Reject, beside a bare MQTT echo through the same broker at the same time.
 *
 *   node dist/bench/latency.js [--broker aedes|mosquitto] [--flow N] [--duration S] [--warm-up S] [--state]
 */
import type { Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { Command, Option } from 'commander';
import mqtt from 'mqtt';
import { DEFAULT_JUNCTION_ID, Topics } from '../protocol/topics.js';
import { numberFrom } from '../services/cli/scenario-options.js';
import { demandOn } from '../services/fleet/live/demand.js';
import { LiveFleet } from '../services/fleet/live/live-fleet.js';
import { Link } from '../services/runtime/link.js';
import { createLog } from '../services/runtime/log.js';
import { VehicleAgent } from '../services/vehicle/agent.js';
import { BROKERS, machine, quantile, Rig, type BrokerKind } from './live/rig.js';

/** About the size of a lone vehicle's Request. */
const ECHO_BYTES = 150;

const options = new Command('latency')
  .addOption(new Option('--broker <kind>').choices(BROKERS).default('aedes'))
  .option('--flow <veh/h/lane>', 'demand', numberFrom(1, 3000), 800)
  .option('--duration <s>', 'how long to measure', numberFrom(1, 86_400), 300)
  .option('--warm-up <s>', 'how long the road fills first', numberFrom(0, 3600), 40)
  .option('--policy <name>', 'the policy', 'horizon')
  .option('--state', 'give the manager a state directory, so that each Confirm waits for the disk')
  .parse()
  .opts<{
    broker: BrokerKind;
    flow: number;
    duration: number;
    warmUp: number;
    policy: string;
    state?: true;
  }>();

/** Taps the fleet's own classes, so that what is timed is the code that `paim fleet` runs. */
function timeAnswers(samplesMs: number[]): void {
  const open = new Map<string, { seq: number; sentAtMs: number; isAcknowledged: boolean }>();
  const { publish } = Link.prototype;
  Link.prototype.publish = function (topic, message) {
    const { type, sender, seq } = message;
    // A resend keeps the first sending's time.
    if ((type === 'request' || type === 'changeRequest') && open.get(sender)?.seq !== seq) {
      open.set(sender, { seq, sentAtMs: performance.now(), isAcknowledged: false });
    }
    publish.call(this, topic, message);
  };
  const { receive } = VehicleAgent.prototype;
  VehicleAgent.prototype.receive = function (message, nowS) {
    // Followers overhear their leader's answers.
    const vin = 'recipient' in message && message.recipient === this.state?.sender ? message.recipient : '';
    const asked = open.get(vin);
    // The Acknowledge comes first, which tells this Request's answer from an earlier one's.
    if (asked && message.type === 'managerAcknowledge')
      asked.isAcknowledged ||= message.acknowledgedSeq === asked.seq;
    if (asked?.isAcknowledged && (message.type === 'confirm' || message.type === 'reject')) {
      samplesMs.push(performance.now() - asked.sentAtMs);
      open.delete(vin);
    }
    receive.call(this, message, nowS);
  };
}

async function timeEchoes(rig: Rig, url: string, samplesMs: number[]): Promise<void> {
  await rig.start([url, 'echo/out', 'echo/back'], new URL('live/echo.js', import.meta.url)).line(/ready/);
  const client = await mqtt.connectAsync(url);
  (client.stream as Socket).setNoDelay(true);
  client.on('message', (_topic, payload) => samplesMs.push(performance.now() - payload.readDoubleBE()));
  await client.subscribeAsync('echo/back');
  const send = (): void => {
    const payload = Buffer.alloc(ECHO_BYTES);
    payload.writeDoubleBE(performance.now());
    client.publish('echo/out', payload);
    setTimeout(send, 50 + 100 * Math.random());
  };
  send();
}

await Rig.run(async (rig) => {
  const url = await rig.broker(options.broker);
  const state = options.state ? ['--state-dir', rig.folder] : [];
  const settings = ['--policy', options.policy, '--flow', String(options.flow), ...state];
  await rig.start(['manager', '--broker', url, '--fresh', ...settings]).line(/"active"/);

  const answersMs: number[] = [];
  const echoesMs: number[] = [];
  timeAnswers(answersMs);
  await timeEchoes(rig, url, echoesMs);
  const stop = new AbortController();
  const overrides = { flowVehPerHPerLane: options.flow, endless: true };
  const fleet = new LiveFleet({
    broker: { url },
    topics: new Topics(DEFAULT_JUNCTION_ID),
    id: 'fleet',
    mayRename: false,
    processPerVehicle: false,
    waitS: 60,
    log: createLog('fleet', 'warn'),
    demandOn: (junction) => demandOn(junction, { version: 1 }, overrides, undefined),
  }).serve(stop.signal);

  console.error(`measuring for ${options.duration} s, after ${options.warmUp} s`);
  await Promise.race([fleet, sleep(options.warmUp * 1000)]);
  answersMs.length = echoesMs.length = 0;
  await Promise.race([fleet, sleep(options.duration * 1000)]);
  const rows = { 'Request to answer': [...answersMs], 'Bare echo': [...echoesMs] };
  stop.abort();
  await fleet;
  if (answersMs.length === 0) throw new Error('no Request was answered');

  const disk = options.state ? ', with a state file' : '';
  console.log(`${options.policy} at ${options.flow} veh/h/lane on ${options.broker}${disk}; ${machine()}\n`);
  console.log('| Round trip | Samples | Median, ms | p90, ms | p99, ms | Longest, ms |');
  console.log('| --- | --- | --- | --- | --- | --- |');
  for (const [name, samples] of Object.entries(rows)) {
    const cells = [0.5, 0.9, 0.99, 1].map((share) => quantile(samples, share).toFixed(2));
    console.log(`| ${[name, samples.length, ...cells].join(' | ')} |`);
  }
  const [answerMs, echoMs] = Object.values(rows).map((samples) => quantile(samples, 0.5));
  console.log(`\nThe median answer takes ${(answerMs / echoMs).toFixed(1)} times the median echo.`);
});

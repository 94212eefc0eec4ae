/** A short junction on a real aedes broker, with a listener that keeps every message. */
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { join } from 'node:path';
import { Aedes, type AedesOptions, type AedesPublishPacket } from 'aedes';
import { decode } from '../../protocol/codec.js';
import { TICK_S } from '../../protocol/limits.js';
import type { Message, MessageOf, MessageType, State } from '../../protocol/messages.js';
import { Topics } from '../../protocol/topics.js';
import { Monitor } from '../../services/monitor/monitor.js';
import { nowS } from '../../services/runtime/clock.js';
import { Link } from '../../services/runtime/link.js';
import { sendCommand, type Action } from '../../services/runtime/operator.js';
import { freePort, get, Processes, until, type Paim } from '../support/processes.js';

export const topics = new Topics('main');
export const SHORT_JUNCTION = { version: 1, junction: { approachM: 100, exitM: 40 } };
/** For a machine so busy that processes take seconds to start. */
export const PATIENT = ['--wait', '80'];

/** Whether to deliver a message to the client whose id is given. `deliver` publishes it again later. */
export type Filter = (message: Message, clientId: string, deliver: () => void) => boolean;

export class Testbed extends Processes {
  readonly heard: Message[] = [];
  readonly folder = this.tempDir();
  readonly scenario = this.write('junction.json', JSON.stringify(SHORT_JUNCTION));
  url = '';
  private readonly heardAtS: number[] = [];
  private readonly closers: (() => unknown)[] = [];

  write(name: string, text: string) {
    const path = join(this.folder, name);
    writeFileSync(path, text);
    return path;
  }

  /** `paim broker`. A second call starts it again on the same port. */
  async broker() {
    const port = this.url ? new URL(this.url).port : String(await freePort());
    const broker = this.start(['broker', '--port', port]);
    const [url] = await broker.waitFor(/mqtt:\S+(?=\n)/);
    if (!this.url) await this.listen(url);
    return broker;
  }

  /** An aedes in the test's own process, which can lose and delay deliveries. The listener still hears all. */
  async lossyBroker(filter: Filter) {
    const late = new WeakSet<object>();
    const aedes: Aedes = await this.brokerWith({
      authorizeForward(client, packet) {
        const payload = packet.payload as Buffer;
        const decoded = decode(packet.topic, payload);
        if (!decoded.ok || late.has(payload) || client.id.startsWith('listener')) return packet;
        const deliver = () => {
          late.add(payload);
          const copy = { cmd: 'publish', topic: packet.topic, payload, qos: 0, retain: false, dup: false };
          if (!aedes.closed) aedes.publish(copy as AedesPublishPacket, () => {});
        };
        return filter(decoded.message, client.id, deliver) ? packet : null;
      },
    });
  }

  /** An aedes in the test's own process, with the test's hooks. */
  async brokerWith(options: AedesOptions) {
    const aedes = await Aedes.createBroker(options);
    const server = createServer({ noDelay: true }, aedes.handle).listen(0, '127.0.0.1');
    await once(server, 'listening');
    this.closers.push(() => aedes.close(() => server.close()));
    await this.listen(`mqtt://127.0.0.1:${(server.address() as AddressInfo).port}`);
    return aedes;
  }

  /** Any command, on this broker. */
  paim(...args: string[]) {
    return this.start([...args, '--broker', this.url]);
  }

  manager(...args: string[]) {
    return this.paim('manager', this.scenario, ...args);
  }

  /** The first manager of a new broker, once it grants. */
  async activeManager(...args: string[]) {
    const manager = this.manager('--fresh', ...args);
    await manager.waitFor(/"active"/);
    return manager;
  }

  /** The monitor's measures of all that has been heard. Replaying it costs far less than one more process. */
  summary() {
    const monitor = new Monitor({ patienceS: 3, onFrame() {} });
    let beatS = 0;
    this.heard.forEach((message, i) => {
      const atS = this.heardAtS[i] - this.heardAtS[0];
      while (beatS + TICK_S <= atS) monitor.tick((beatS += TICK_S));
      monitor.receive(message, atS);
    });
    monitor.flush(beatS + 1);
    const summary = monitor.summary();
    if (!summary?.completed) throw new Error('the monitor saw no trip, so it could see no collision');
    return summary;
  }

  vehicle(vin: string, approach: string, ...args: string[]) {
    return this.paim(
      'vehicle',
      '--vin',
      vin,
      '--approach',
      approach,
      '--turn',
      'straight',
      ...PATIENT,
      ...args,
    );
  }

  /** Without the cost of a process. */
  async command(action: Action, argument?: string) {
    return until(action, () =>
      sendCommand({ url: this.url }, topics, action, argument).catch(() => undefined),
    );
  }

  all<Type extends MessageType>(type: Type, from = 0) {
    return this.heard.slice(from).filter((message): message is MessageOf<Type> => message.type === type);
  }

  /** The first such message from position `from` on, which by default is now. */
  next<Type extends MessageType>(
    type: Type,
    matches: (message: MessageOf<Type>) => unknown = () => true,
    from = this.heard.length,
  ) {
    return until(`a ${type} with ${matches}`, () => {
      const unread = this.all(type, from);
      from = this.heard.length;
      return unread.find(matches);
    });
  }

  /** Waits until a vehicle has just entered the zone. */
  midTraffic() {
    return this.next('state', (state) => state.phase === 'crossing' && state.positionM < 8);
  }

  /** Waits until `count` vehicles that get their Confirm from now on have ended their trips. */
  async trafficFlows(count: number, from = this.heard.length) {
    const firstPlanAt = new Map<string, number>();
    const through = new Set<string>();
    let read = 0;
    await until(`${count} more trips`, () => {
      for (; read < this.heard.length; read++) {
        const message = this.heard[read];
        const granted = message.type === 'confirm' ? message.plans : [];
        for (const { vin } of granted) firstPlanAt.set(vin, firstPlanAt.get(vin) ?? read);
        const isNew = (firstPlanAt.get(message.sender) ?? -1) >= from;
        if (isNew && message.type === 'state' && isThrough(message)) through.add(message.sender);
      }
      return through.size >= count;
    });
  }

  override async close() {
    await super.close();
    for (const close of this.closers) await close();
  }

  /** For a broker that the test has started itself. */
  async listen(url: string) {
    this.url = url;
    const link = new Link({
      broker: { url },
      name: 'listener',
      onMessage: (message) => {
        this.heard.push(message);
        this.heardAtS.push(nowS());
      },
    });
    this.closers.unshift(() => link.stop());
    link.subscribe(topics.all);
    link.start();
    await link.ready();
  }
}

function isThrough({ phase, positionM }: State) {
  return phase === 'left' && positionM > SHORT_JUNCTION.junction.exitM;
}

/** The address of a service's health routes, from its log. */
export async function routesOf(service: Paim) {
  const [, port] = await service.waitFor(/"port":(\d+),"msg":"serving health/);
  return `http://127.0.0.1:${port}`;
}

/** Waits until a service's /readyz gives such an answer. */
export async function readiness(service: Paim, answer: RegExp) {
  const routes = await routesOf(service);
  await until(`/readyz to say ${answer}`, async () =>
    answer.test(await (await get(`${routes}/readyz`)).text()),
  );
}

/** The sum of the samples of one metric whose labels hold `label`. */
export async function metric(routes: string, name: string, label = '') {
  const lines = (await (await get(`${routes}/metrics`)).text()).split('\n');
  const samples = lines.filter((line) => line.startsWith(`${name}{`) && line.includes(label));
  return samples.reduce((sum, line) => sum + Number(line.split(' ').at(-1)), 0);
}

/** Managers that run in processes of their own, reached over MQTT in real time. */
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { TICK_S } from '../../../protocol/limits.js';
import type { Message } from '../../../protocol/messages.js';
import type { BrokerAccess } from '../../runtime/broker-access.js';
import { nowS } from '../../runtime/clock.js';
import { InputError, RunError } from '../../runtime/errors.js';
import { Link } from '../../runtime/link.js';
import { ManagerWatch } from '../../runtime/manager-watch.js';
import { Run } from '../../runtime/run.js';
import type { Managed } from '../bridge.js';
import type { Connection } from '../managers/radio.js';
import type { Managers } from './run.js';

const FIND_S = 10;
const HOW = 'write its scenario with `paim sumo CONFIG --write FOLDER`, and start `paim manager` on that';
/** Further behind the clock than this, the agents' States are too stale for a manager to plan from. */
const LATE_S = 1;

export class RemoteManagers implements Managers {
  readonly boot = Math.floor(Math.random() * 2 ** 40);
  private readonly run = new Run();
  private readonly links = new Set<Link>();
  private failure: Error | undefined;
  private startS: number | undefined;
  private steps = 0;
  private warned = false;

  constructor(
    private readonly broker: BrokerAccess,
    private readonly warn: (message: string) => void,
  ) {
    this.run.ended.catch((error: Error) => (this.failure = error));
  }

  /** Waits for each junction's manager, and returns the junctions with the classes and rules that those have. */
  find<One extends Managed>(managed: readonly One[], signal: AbortSignal): Promise<One[]> {
    signal.addEventListener('abort', () => this.run.end(), { once: true });
    return Promise.all(
      managed.map(async (one) => {
        const link = this.open('sumo', (message) => watch.receive(message));
        const watch: ManagerWatch = new ManagerWatch(link, one.topics);
        const junction = await watch.find(this.run, FIND_S).catch((error: unknown) => {
          throw error instanceof RunError && link.connected
            ? new RunError(`${error.message}; ${HOW}`)
            : error;
        });
        if (!junction) throw new RunError('stopped before the managers were found');
        const groundOf = ({ lanes, movements, roadside }: typeof junction.spec): unknown =>
          JSON.parse(JSON.stringify({ lanes, movements, roadside }));
        if (isDeepStrictEqual(groundOf(junction.spec), groundOf(one.junction.spec)))
          return { ...one, junction };
        throw new InputError(
          `the manager of junction "${one.topics.junctionId}" has another map than SUMO's; ${HOW}`,
        );
      }),
    );
  }

  connect(name: string): Connection {
    const link = this.open(name, (message) => connection.core?.receive(message, nowS()));
    const connection: Connection = {
      publish: (topic, message) => link.publish(topic, message),
      subscribe: (filter) => link.subscribe(filter),
      unsubscribe: (filter) => link.unsubscribe(filter),
      close: () => void (this.links.delete(link) && link.stop()),
    };
    link.start();
    return connection;
  }

  /** A step that comes late keeps its own time, since SUMO's steps are of one length. */
  async advance(): Promise<number> {
    this.startS ??= nowS();
    const beatS = this.startS + ++this.steps * TICK_S;
    if (nowS() - beatS > LATE_S && !this.warned) {
      this.warned = true;
      this.warn('SUMO has fallen behind real time; no vehicle is given a plan until it catches up');
    }
    while (nowS() < beatS) await sleep(Math.ceil(1000 * (beatS - nowS())));
    const { failure } = this;
    this.failure = undefined;
    if (failure) throw failure;
    return beatS;
  }

  tick(): void {
    // They keep their own time.
  }

  async close(): Promise<void> {
    this.run.end();
    await Promise.all([...this.links].map((link) => link.stop()));
  }

  private open(name: string, onMessage: (message: Message) => void): Link {
    const link = new Link({ broker: this.broker, name, onMessage: this.run.guard(onMessage) });
    this.links.add(link);
    return link;
  }
}

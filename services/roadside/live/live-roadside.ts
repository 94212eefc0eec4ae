/** The roadside unit over MQTT in real time, with simulated people in place of detectors and buttons. */
import { randomInt } from 'node:crypto';
import { Gauge, Registry } from 'prom-client';
import { Junction } from '../../../protocol/geometry/junction.js';
import type { JunctionSpec } from '../../../protocol/junction.js';
import { TICK_S } from '../../../protocol/limits.js';
import type { Message } from '../../../protocol/messages.js';
import type { Topics } from '../../../protocol/topics.js';
import type { BrokerAccess } from '../../runtime/broker-access.js';
import { nowS, randomPhaseS, Ticker } from '../../runtime/clock.js';
import type { JunctionService } from '../../runtime/junction-group.js';
import { Link } from '../../runtime/link.js';
import type { Logger } from '../../runtime/log.js';
import { Run } from '../../runtime/run.js';
import { aborted } from '../../runtime/shutdown.js';
import type { Walker } from '../../scenario/walkers.js';
import { Crowd } from '../crowd.js';
import { RoadsideUnit } from '../roadside.js';

export interface LiveRoadsideOptions {
  readonly broker: BrokerAccess;
  readonly topics: Topics;
  readonly log: Logger;
  walkersOn(junction: Junction): Iterable<Walker>;
}

export class LiveRoadside implements JunctionService<void> {
  readonly junctionId: string;
  readonly registry = new Registry();
  private readonly run = new Run();
  private readonly link: Link;
  private readonly ticker: Ticker;
  /** As JSON. */
  private map: string | undefined;
  /** Undefined on a junction that needs no unit. People begin to come once a manager has answered. */
  private post: { unit: RoadsideUnit; crowd: Crowd; timeS: number; informed: boolean } | undefined;

  constructor(private readonly options: LiveRoadsideOptions) {
    const { broker, topics, log } = options;
    this.junctionId = topics.junctionId;
    const onMessage = this.run.guard((message: Message) => this.receive(message));
    this.link = new Link({ broker, name: 'roadside', log, onMessage });
    this.ticker = new Ticker(
      this.run.guard((beatS) => this.tick(beatS)),
      randomPhaseS(),
    );
    const people: Gauge = new Gauge({
      name: 'paim_roadside_people',
      help: 'People at a kerb or on a crossing',
      registers: [this.registry],
      collect: () => people.set(this.post?.crowd.people.length ?? 0),
    });
    this.registry.setDefaultLabels({ junction: topics.junctionId });
  }

  async serve(signal: AbortSignal): Promise<void> {
    void aborted(signal).then(() => this.run.end());
    this.link.subscribe(this.options.topics.map);
    this.link.start();
    this.ticker.start();
    try {
      await this.run.ended;
    } finally {
      this.ticker.stop();
      await this.link.stop();
    }
  }

  notReady(): string | undefined {
    if (!this.link.connected) return this.link.trouble ?? 'not connected to the broker';
    if (this.map === undefined) return 'no map has come from a manager';
    return this.post?.unit.isInformed(nowS()) === false
      ? 'no manager answers, so the signals are red'
      : undefined;
  }

  private receive(message: Message): void {
    const timeS = this.ticker.catchUp();
    if (message.type === 'map') this.adopt(message.junction);
    else this.post?.unit.receive(message, timeS);
  }

  /** A retained map may be a dead manager's, so any other replaces it. */
  private adopt(spec: JunctionSpec): void {
    const { topics, log } = this.options;
    if (JSON.stringify(spec) === this.map) return;
    this.map = JSON.stringify(spec);
    this.post = undefined;
    const junction = new Junction(spec);
    const crowd = new Crowd(junction, this.options.walkersOn(junction));
    if (!spec.roadside) return log.info('the junction needs no roadside unit, so there is nothing to do');
    const boot = randomInt(1, 2 ** 47);
    const unit = new RoadsideUnit({
      id: 'roadside',
      boot,
      topics,
      junction,
      port: this.link,
      hardware: crowd,
    });
    unit.start();
    this.post = { unit, crowd, timeS: 0, informed: false };
  }

  private tick(beatS: number): void {
    const { post } = this;
    if (!post) return;
    const informed = post.unit.isInformed(beatS);
    if (informed && !post.informed) this.options.log.info("showing the manager's signals");
    if (!informed && post.informed) this.options.log.warn('no word from the manager; the signals go to red');
    post.informed = informed;
    if (informed || post.timeS > 0) post.crowd.step((post.timeS += TICK_S));
    post.unit.tick(beatS);
  }
}

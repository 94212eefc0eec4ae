/** Finds a junction's active manager and its map, for those who drive on it. */
import { Junction } from '../../protocol/geometry/junction.js';
import { UNHEARD_AFTER_S } from '../../protocol/limits.js';
import type { Message, MessageOf } from '../../protocol/messages.js';
import type { Topics } from '../../protocol/topics.js';
import { nowS } from './clock.js';
import { RunError } from './errors.js';
import type { Link } from './link.js';
import type { Run } from './run.js';

const ASK_AGAIN_S = 2;

/** Shares a Link with its owner, who passes every message to `receive`. */
export class ManagerWatch {
  private map: MessageOf<'map'> | undefined;
  private heartbeat: { epoch: number; heardAtS: number } | undefined;
  /** The map in use, as JSON, and the last one that was found equal to it. */
  private adopted: { text: string; map: MessageOf<'map'> } | undefined;

  constructor(
    private readonly link: Link,
    private readonly topics: Topics,
  ) {}

  get hearsManager(): boolean {
    return nowS() - (this.heartbeat?.heardAtS ?? -Infinity) < UNHEARD_AFTER_S;
  }

  /** Starts the link. Undefined if the run ends first; throws RunError if `waitS` passes first. */
  async find(run: Run, waitS: number): Promise<Junction | undefined> {
    const { link, topics } = this;
    const deadlineS = nowS() + waitS;
    link.subscribe(topics.map);
    link.subscribe(topics.heartbeat);
    link.start();
    await Promise.race([link.ready(waitS), run.ended]);
    const isFound = (): boolean => this.hearsManager && this.currentMap() !== undefined;
    while (!(await run.until(isFound, Math.min(ASK_AGAIN_S, deadlineS - nowS())))) {
      if (run.over) return undefined;
      if (nowS() >= deadlineS) {
        const lack = this.hearsManager ? 'no map has come from the manager of' : 'no manager is active at';
        throw new RunError(link.trouble ?? `${lack} junction "${topics.junctionId}" after ${waitS} s`);
      }
      // A new subscription fetches the retained map, should its live delivery have been lost.
      link.fetchRetained(topics.map);
    }
    const map = this.currentMap() as MessageOf<'map'>;
    this.adopted = { text: JSON.stringify(map.junction), map };
    return new Junction(map.junction);
  }

  /** Throws RunError when a new manager runs another junction than the one that was found. */
  receive(message: Message): void {
    if (message.type === 'map') this.map = message;
    else if (message.type !== 'heartbeat' || message.role !== 'active') return;
    else this.heartbeat = { epoch: message.boot, heardAtS: nowS() };

    const map = this.currentMap();
    if (!map || !this.adopted || map === this.adopted.map) return;
    if (JSON.stringify(map.junction) !== this.adopted.text) {
      throw new RunError(
        `the map of junction "${this.topics.junctionId}" has changed; start again to use it`,
      );
    }
    this.adopted.map = map;
  }

  /** A retained map may be a dead manager's. */
  private currentMap(): MessageOf<'map'> | undefined {
    return this.map?.boot === this.heartbeat?.epoch ? this.map : undefined;
  }
}

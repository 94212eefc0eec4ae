/** Hosts each agent in a process of its own, which runs worker.ts. */
import type { BodyFigures } from '../../../protocol/body.js';
import type { BrokerAccess } from '../../runtime/broker-access.js';
import { startChild, type Child } from '../../runtime/child.js';
import { nowS } from '../../runtime/clock.js';
import type { VehicleEvent } from '../../vehicle/events.js';
import { FAREWELL_S } from '../../vehicle/live/live-vehicle.js';
import type { Launch } from '../fleet.js';
import type { Host, HostContext } from './host.js';

const WORKER = new URL('worker.js', import.meta.url);

/** Goes over the IPC channel, so that no password shows in the process list. */
export interface Job {
  readonly broker: BrokerAccess;
  readonly junctionId: string;
  readonly vin: string;
  readonly name: string;
  readonly movementId: string;
  readonly vehicleClass: string;
  readonly platoonSize: number;
  readonly figures: BodyFigures | undefined;
  readonly laps: Launch['laps'];
  /** From when the job was sent: steady clocks differ between processes. */
  readonly wantedInS: number;
}

export type WorkerNews =
  { type: 'ready' } | { type: 'failed'; reason: string } | { type: 'link'; trouble?: string } | VehicleEvent;

export class LiveProcesses implements Host {
  private readonly children = new Set<Child>();
  private isRecalled = false;

  constructor(private readonly context: HostContext) {}

  get size(): number {
    return this.children.size;
  }

  launch(order: Launch): void {
    const { context } = this;
    let failure: string | undefined;
    // The VIN is an argument only so that `ps` shows it.
    const child = startChild([order.vin], { script: WORKER, onStderr: (line) => (failure ??= line) });
    this.children.add(child);
    child.process.on('message', (news: WorkerNews) => {
      if (news.type === 'ready') child.process.send(this.jobOf(order), () => undefined);
      else if (news.type === 'failed') failure = news.reason;
      else if (news.type === 'link') context.onTrouble(order.vin, news.trouble);
      else context.onEvent(order.vin, news);
    });
    void child.exited.then((code) => {
      this.children.delete(child);
      context.onGone(order.vin, code === 0 || this.isRecalled ? undefined : (failure ?? 'its process died'));
    });
  }

  recall(): void {
    this.isRecalled = true;
    for (const child of this.children) void child.stop(2 * FAREWELL_S);
  }

  async close(): Promise<void> {
    this.recall();
    await Promise.all([...this.children].map(({ exited }) => exited));
  }

  private jobOf({ vin, name, course, wantedAtS, laps }: Launch): Job {
    const { broker, topics, platoonSize, bodies } = this.context;
    return {
      broker,
      junctionId: topics.junctionId,
      vin,
      name,
      movementId: course.route.movement.id,
      vehicleClass: course.vehicleClass.name,
      platoonSize,
      figures: bodies.get(course.vehicleClass.name),
      laps,
      wantedInS: wantedAtS - nowS(),
    };
  }
}

/** Where a live fleet's agents run: here, or each in a process of its own. */
import type { Junction } from '../../../protocol/geometry/junction.js';
import type { Topics } from '../../../protocol/topics.js';
import type { BrokerAccess } from '../../runtime/broker-access.js';
import type { VehicleEvent } from '../../vehicle/events.js';
import type { Launch } from '../fleet.js';
import type { LiveDemand } from './demand.js';

export interface HostContext extends Pick<LiveDemand, 'platoonSize' | 'bodies'> {
  readonly broker: BrokerAccess;
  readonly topics: Topics;
  readonly junction: Junction;
  onEvent(vin: string, event: VehicleEvent): void;
  /** Why a vehicle cannot use the broker, or nothing once it can. */
  onTrouble(vin: string, trouble: string | undefined): void;
  /** Once for each vehicle, when it will say nothing more. */
  onGone(vin: string, failure?: string): void;
}

export interface Host {
  /** Vehicles launched and not yet gone. */
  readonly size: number;
  launch(order: Launch): void;
  /** Has every vehicle leave the road and say so. */
  recall(): void;
  /** Ends whatever still runs. */
  close(): Promise<void>;
}

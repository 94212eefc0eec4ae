/** What an agent is told of its vehicle and its trip. */
import type { BodyFigures } from '../../protocol/body.js';
import type { Course } from '../../protocol/geometry/course.js';
import type { Junction } from '../../protocol/geometry/junction.js';
import type { Port } from '../../protocol/port.js';
import type { Topics } from '../../protocol/topics.js';
import type { Body, BodyState } from './body/body.js';
import type { VehicleEvent } from './events.js';
import type { Bidding, Outset } from './tour/bidding.js';

export interface UnderWay {
  /** Where the vehicle is now, or undefined while it may not be taken over. */
  offered(): Required<BodyState> | undefined;
  /** The nearest that anything ahead which does not speak the protocol could come to rest, as a position. */
  sightM(): number;
}

export interface TripOptions {
  readonly vin: string;
  /** What traces call it. */
  readonly name?: string;
  readonly boot: number;
  readonly topics: Topics;
  readonly junction: Junction;
  readonly course: Course;
  readonly port: Port;
  /** A simulated one by default. */
  readonly body?: Body;
  /** What the body declares. A simulated one is like its class by default; another has then declared nothing. */
  readonly figures?: BodyFigures;
  /** Whether the body is measured on its approach. By default, any but the simulated one is. */
  readonly measure?: boolean;
  /** For a vehicle that is on the road already, driven by another until the agent takes it over. */
  readonly underWay?: UnderWay;
  /** For a trip that begins on the road. */
  readonly outset?: Outset;
  readonly bidding?: Readonly<Bidding>;
  /** When it wants to enter the road, on its own clock. */
  readonly wantedAtS: number;
  /** The largest platoon that it will lead or join. */
  readonly platoonSize: number;
  onEvent?(event: VehicleEvent): void;
}

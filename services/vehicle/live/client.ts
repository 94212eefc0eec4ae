/** The package's vehicle client: one trip through a junction, with your own body or a simulated one. */
import { randomBytes } from 'node:crypto';
import { parseFleetVin } from '../../../protocol/fleet-vin.js';
import { ID_PATTERN, MAX_PLATOON_SIZE } from '../../../protocol/limits.js';
import { DEFAULT_JUNCTION_ID, Topics } from '../../../protocol/topics.js';
import { checkedAccess, type BrokerAccess } from '../../runtime/broker-access.js';
import { nowS } from '../../runtime/clock.js';
import { InputError } from '../../runtime/errors.js';
import { chooseCourse, type Wish } from '../choose-course.js';
import type { VehicleEvent } from '../events.js';
import { LiveVehicle, type TripResult } from './live-vehicle.js';
import { ownBodyOf, type OwnBodyOptions } from './own-body.js';

export interface VehicleClientOptions extends Wish, OwnBodyOptions {
  /** A URL, or a URL with credentials and certificates. */
  readonly broker: string | BrokerAccess;
  /** The junction's id on that broker. `main` by default. */
  readonly junction?: string;
  /** The broker's user name by default, and without one a random name. */
  readonly vin?: string;
  /** The largest platoon that it will lead or join. 5 by default. */
  readonly platoonSize?: number;
  /** How long to look for the broker and the manager. 10 s by default. */
  readonly waitS?: number;
  /** Hears of the connection and of refused messages. `console` and pino both fit. */
  readonly log?: { info(...details: unknown[]): void; warn(...details: unknown[]): void };
  onEvent?(event: VehicleEvent): void;
}

export class VehicleClient {
  readonly vin: string;
  private readonly vehicle: LiveVehicle;
  private trip: Promise<TripResult> | undefined;

  /** Throws if an option is not valid. Nothing connects before `drive`. */
  constructor(options: VehicleClientOptions) {
    const { junction = DEFAULT_JUNCTION_ID, platoonSize = 5, waitS = 10, log } = options;
    const broker = checkedAccess(
      typeof options.broker === 'string' ? { url: options.broker } : options.broker,
    );
    const login = ID_PATTERN.test(broker.username ?? '') ? broker.username : undefined;
    const vin = (this.vin = options.vin ?? login ?? `vehicle-${randomBytes(4).toString('hex')}`);
    for (const [field, id] of Object.entries({ vin, junction })) {
      if (!ID_PATTERN.test(id)) throw new InputError(`${field} must be 1 to 64 letters, digits and _ . : -`);
    }
    if (parseFleetVin(vin))
      throw new InputError(
        `${vin}: VINs of the form NAME--NAME--NUMBER and NAME.NAME.NUMBER are kept for fleets`,
      );
    if (!Number.isInteger(platoonSize) || platoonSize < 1 || platoonSize > MAX_PLATOON_SIZE) {
      throw new InputError(`platoonSize must be a whole number from 1 to ${MAX_PLATOON_SIZE}`);
    }
    if (!(waitS > 0)) throw new InputError('waitS must be above 0');
    this.vehicle = new LiveVehicle({
      broker,
      topics: new Topics(junction),
      vin,
      platoonSize,
      waitS,
      ...ownBodyOf(options),
      log,
      // Nothing else would tell a program that has no log why its vehicle stands still.
      onAdvice: (text) => (log ? log.warn(text) : process.emitWarning(text, 'PaimWarning')),
      chooseCourse: (map) => chooseCourse(map, options),
      onEvent: (event) => options.onEvent?.(event),
    });
  }

  /**
   * Makes the trip, once. Rejects if there is no broker or manager, if the manager turns the vehicle away, or if
   * the body throws. After a rejection the body gets no more commands, and must stop by itself.
   *
   * A body of your own that is kept out of the zone waits before the line until you call `leave`.
   */
  drive(): Promise<TripResult> {
    return (this.trip ??= this.vehicle.drive());
  }

  /** Asks to give up its reservation and cross later. If it is too late to stop, it keeps to its plan. */
  withdraw(): void {
    this.between(() => this.vehicle.agent?.withdraw(nowS()));
  }

  /** Brakes as hard as it can and stays put. Traffic in its way is held until `leave`. */
  breakDown(): void {
    this.between(() => this.vehicle.agent?.breakDown());
  }

  /** Says that the vehicle is off the road, and ends the trip. Others will drive through the place where it was. */
  leave(): void {
    this.between(() => this.vehicle.leave());
  }

  /** The caller may be a body or a listener, in the middle of the agent's step. */
  private between(action: () => void): void {
    queueMicrotask(action);
  }
}

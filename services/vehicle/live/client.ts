/** The package's vehicle client: trips through a junction, with your own body or a simulated one. */
import { randomBytes } from 'node:crypto';
import { parseFleetVin } from '../../../protocol/fleet-vin.js';
import { ID_PATTERN, MAX_PLATOON_SIZE } from '../../../protocol/limits.js';
import { DEFAULT_JUNCTION_ID, Topics } from '../../../protocol/topics.js';
import { checkedAccess, type BrokerAccess } from '../../runtime/broker-access.js';
import { nowS } from '../../runtime/clock.js';
import { InputError, messageOf } from '../../runtime/errors.js';
import type { VehicleEvent } from '../events.js';
import { BodyLog } from './body-log.js';
import { checkedTrips, errandOn, type Trips } from './errand.js';
import { LiveVehicle, type LiveVehicleOptions, type Pacer, type TripResult } from './live-vehicle.js';
import { ownBodyOf, type OwnBodyOptions } from './own-body.js';

export interface VehicleClientOptions extends Trips, OwnBodyOptions {
  /** A URL, or a URL with credentials and certificates. */
  readonly broker: string | BrokerAccess;
  /** The junction's id on that broker. `main` by default. */
  readonly junction?: string;
  /** The broker's user name by default, and without one a random name. */
  readonly vin?: string;
  /** One of the map's classes. `car` by default. */
  readonly vehicleClass?: string;
  /**
   * After its last trip it stops at the end of its lane, and stays an obstacle until `leave`. Set this for any real
   * car. Without it, others are told that the car is gone as it passes the end. It is on by default only for a body
   * of your own that laps or begins where it stands.
   */
  readonly park?: boolean;
  /** The largest platoon that it will lead or join. 5 by default. */
  readonly platoonSize?: number;
  /** How long to look for the broker and the manager. 10 s by default. */
  readonly waitS?: number;
  /** A file to which every reading, command, event and result of your body is added, as JSON Lines. */
  readonly bodyLog?: string;
  /** Hears of the connection and of refused messages. `console` and pino both fit. */
  readonly log?: { info(...details: unknown[]): void; warn(...details: unknown[]): void };
  onEvent?(event: VehicleEvent): void;
  /** Hears the result of each trip that it completes. */
  onTrip?(result: TripResult): void;
}

/** @internal */
export interface Taps {
  readonly pacer?: Pacer;
  /** Hears of a failure while no `drive` is under way to reject with it. */
  onFailure?(error: unknown): void;
}

export class VehicleClient {
  readonly vin: string;
  private readonly settings: Omit<LiveVehicleOptions, 'errandOn'>;
  private readonly usual: Trips;
  private trips: Trips = {};
  private vehicle: LiveVehicle;
  private driving: Promise<TripResult> | undefined;
  private hasDriven = false;

  /** Throws if an option is not valid. Nothing connects before `drive`. */
  constructor(options: VehicleClientOptions);
  /** @internal */
  constructor(options: VehicleClientOptions, taps: Taps);
  constructor(
    private readonly options: VehicleClientOptions,
    private readonly taps: Taps = {},
  ) {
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
    if (options.bodyLog !== undefined && !options.body)
      throw new InputError('bodyLog needs a body of your own');
    this.usual = checkedTrips(options);
    // Nothing else would tell a program that has no log why its vehicle stands still.
    const onAdvice = (text: string): void =>
      log ? log.warn(text) : process.emitWarning(text, 'PaimWarning');
    const bodyAt = ownBodyOf(options, (body) => bodyLog?.watching(body) ?? body);
    const bodyLog = options.bodyLog === undefined ? undefined : new BodyLog(options.bodyLog, vin, onAdvice);
    this.settings = {
      ...{ broker, vin, platoonSize, waitS, log, onAdvice },
      topics: new Topics(junction),
      sinceBoot: Math.floor(nowS() * 1000),
      pacer: taps.pacer,
      bodyOn: ({ spec }) => bodyAt(spec.scale),
      onEvent(event) {
        bodyLog?.write({ event });
        options.onEvent?.(event);
      },
      onTrip(result) {
        bodyLog?.write({ result });
        options.onTrip?.(result);
      },
    };
    this.vehicle = this.newVehicle(false);
  }

  /**
   * Makes the trips of the options, or those given here, and resolves with the last one's result. A vehicle that is
   * still on the road goes on from where it stands. A call while it drives gives the promise of the earlier call.
   *
   * Rejects if there is no broker or manager, if the manager turns the vehicle away, or if the body throws. After
   * that the body gets no more commands, and must stop by itself. A body of your own that is kept out of the zone
   * waits before the line until you call `leave`.
   */
  drive(trips: Trips = {}): Promise<TripResult> {
    return (this.driving ??= this.makeTrips(trips).finally(() => (this.driving = undefined)));
  }

  /**
   * Brakes to a halt on its path and disconnects. Others keep clear of the place until `paim clear`, or until the
   * vehicle drives again. Call this, and not `leave`, on a signal or an error.
   */
  async stop(): Promise<void> {
    const { vehicle } = this;
    this.between(() => vehicle.stop());
    await vehicle.ended().catch(() => undefined);
  }

  /** Asks to give up its reservation and cross later. If it is too late to stop, it keeps to its plan. */
  withdraw(): void {
    this.between((vehicle) => vehicle.tour?.agent.withdraw(nowS()));
  }

  /** Brakes as hard as it can and stays put. Traffic in its way is held until `repair` or `leave`. */
  breakDown(): void {
    this.between((vehicle) => vehicle.tour?.agent.breakDown());
  }

  /** Puts it back in service after `breakDown`, or after a fault of its sensors. It goes on from where it stands. */
  repair(): void {
    this.between((vehicle) => vehicle.tour?.repair());
  }

  /** Says that the vehicle is off the road, and ends the trip. Others will drive through the place where it was. */
  leave(): void {
    this.between((vehicle) => vehicle.leave());
  }

  private async makeTrips(trips: Trips): Promise<TripResult> {
    this.trips = { ...this.usual, ...checkedTrips(trips) };
    if (this.trips.approach === undefined && !this.options.body)
      throw new InputError('approach is missing; only a body of your own can begin where it stands');
    if (this.hasDriven) {
      // A `leave` or a `stop` that came just before must take effect first.
      await Promise.resolve();
      if (this.vehicle.ending) {
        await this.vehicle.ended().catch(() => undefined);
        this.vehicle = this.newVehicle(this.vehicle.keepsGround);
      }
    }
    this.hasDriven = true;
    const { vehicle } = this;
    const result = await vehicle.drive();
    vehicle.ended().catch((error: unknown) => {
      if (this.driving) return;
      if (this.taps.onFailure) this.taps.onFailure(error);
      else this.settings.onAdvice?.(messageOf(error));
    });
    return result;
  }

  private newVehicle(onRoad: boolean): LiveVehicle {
    const { vehicleClass, body, park } = this.options;
    return new LiveVehicle({
      ...this.settings,
      stranded: onRoad,
      errandOn: (junction) => {
        const trips = onRoad ? { ...this.trips, approach: undefined } : this.trips;
        const parks =
          park ?? (body !== undefined && (this.trips.approach === undefined || trips.laps !== undefined));
        return { ...errandOn(junction, trips, vehicleClass), parks };
      },
    });
  }

  /** The caller may be a body or a listener, in the middle of the agent's step. */
  private between(action: (vehicle: LiveVehicle) => void): void {
    queueMicrotask(() => action(this.vehicle));
  }
}

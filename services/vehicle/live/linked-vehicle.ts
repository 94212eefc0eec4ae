/** `paim vehicle --link`: the whole client, for a body in the parent process. */
import { InputError, messageOf } from '../../runtime/errors.js';
import type { Logger } from '../../runtime/log.js';
import { aborted } from '../../runtime/shutdown.js';
import { ThrottledLog } from '../../runtime/throttled-log.js';
import { BodyLink } from './body-link.js';
import { VehicleClient, type VehicleClientOptions } from './client.js';
import type { Trips } from './errand.js';
import type { TripResult } from './live-vehicle.js';

const PLAIN_CALLS = ['withdraw', 'breakDown', 'repair', 'leave'] as const;

export class LinkedVehicle {
  private readonly link: BodyLink;
  private readonly client: VehicleClient;
  private readonly warnings: ThrottledLog;
  private readonly closed = new AbortController();
  private failure: unknown;
  private driving: Promise<void> | undefined;

  /** If it `stays`, it drives only when it is called to, and ends only when it is stopped. */
  constructor(
    options: VehicleClientOptions & { readonly log: Logger },
    private readonly stays: boolean,
  ) {
    this.warnings = new ThrottledLog(options.log);
    const link = (this.link = new BodyLink(process.stdin, process.stdout, {
      onCall: (line) => this.obey(line),
      onFault: (kind, text) => this.warnings.warn(kind, {}, text),
      onClose: () => this.closed.abort(),
    }));
    const own: Partial<VehicleClientOptions> = {
      body: link,
      onTrip: (result) => link.send({ result }),
      onEvent(event) {
        options.onEvent?.(event);
        link.send({ event });
      },
    };
    const onFailure = (error: unknown): void => {
      this.failure ??= error;
      this.closed.abort();
    };
    this.client = new VehicleClient({ ...options, ...own }, { pacer: link, onFailure });
  }

  get vin(): string {
    return this.client.vin;
  }

  /** However it ends, a vehicle that is on the road is brought to rest and keeps its ground. */
  async serve(signal: AbortSignal): Promise<TripResult | undefined> {
    const { link, client } = this;
    const ended = Promise.race([aborted(signal), aborted(this.closed.signal)]).then(() => client.stop());
    link.start();
    try {
      if (!this.stays) return await this.drive({});
      await ended;
      await this.driving;
      if (this.failure) throw this.failure;
      return undefined;
    } finally {
      await client.stop();
      link.stop();
    }
  }

  private async drive(trips: Trips): Promise<TripResult> {
    const result = await this.client.drive(trips);
    // A trip that was completed has been reported already.
    if (!result.completed) this.link.send({ result });
    return result;
  }

  private obey({ call, ...fields }: Record<string, unknown>): void {
    const plain = PLAIN_CALLS.find((name) => name === call);
    if (plain) return this.client[plain]();
    if (call === 'stop') return this.closed.abort();
    if (call !== 'drive' || !this.stays) {
      const calls = [...PLAIN_CALLS, 'stop', 'and with --stay, drive'].join(', ');
      return this.warnings.warn('call', {}, `a call is not known; the calls are ${calls}`);
    }
    if (this.closed.signal.aborted) return;
    // JSON has no infinity.
    const trips = { ...fields, ...(fields.laps === 'endless' && { laps: Infinity }) } as Trips;
    this.driving ??= this.drive(trips)
      .then(
        (result) => ({ result }),
        (error: unknown) => ({ error: messageOf(error), badInput: error instanceof InputError }),
      )
      .then((done) => {
        this.driving = undefined;
        this.link.send({ done });
      });
  }
}

/** The last minute or two, tick by tick: where everybody truly was, and what the injected faults stood in the way of. */
import { TICK_S, UNHEARD_AFTER_S } from '../../../protocol/limits.js';
import type { Detection, State } from '../../../protocol/messages.js';
import type { Client } from '../network.js';
import type { World } from '../world.js';
import type { Term } from './office.js';
import type { Dossier, Wire } from './wire.js';

const TICKS_KEPT = 600;

/** What stood in the way of news. */
export interface Hindrances {
  /** No manager could act. */
  readonly idle: boolean;
  readonly term: Term | undefined;
  /** The longest that a delivery could take. */
  readonly slowestS: number;
  /** Vehicles that could not be reached, and those that could not be heard. */
  readonly deaf: readonly Client[];
  readonly mute: readonly Client[];
  /** The roadside unit was dead, or could not be heard. */
  readonly blind: boolean;
  /** Those that may have been driving a plan, while a fault kept them silent or had cost the manager that plan. */
  readonly silent: readonly Dossier[];
  readonly forgotten: readonly Dossier[];
}

export interface Moment {
  readonly timeS: number;
  readonly states: readonly State[];
  readonly people: readonly Detection[];
  /** Undefined until something has failed, since only then is there news. */
  readonly hindrances: Hindrances | undefined;
}

export class History {
  readonly moments: Moment[] = [];

  constructor(
    private readonly world: World,
    private readonly wire: Wire,
  ) {}

  /** A vehicle's true States, within a span of time. */
  statesOf(vin: string, fromS: number, untilS: number): State[] {
    return this.moments.flatMap(({ timeS, states }) =>
      timeS >= fromS && timeS <= untilS ? (states.find(({ sender }) => sender === vin) ?? []) : [],
    );
  }

  step(withNews: boolean): void {
    const { nowS: timeS, frame: states, people } = this.world;
    const hindrances = withNews ? this.hindrances() : undefined;
    if (this.moments.push({ timeS, states, people, hindrances }) > 2 * TICKS_KEPT)
      this.moments.splice(0, TICKS_KEPT);
  }

  private hindrances(): Hindrances {
    const { nowS, network, roadside, vehicles } = this.world;
    const { idle, term, holders } = this.wire.office;
    const manager = holders[0]?.client;
    const noneOut = network.outages > 0 || manager?.mute;
    const noneIn = network.outages > 0 || manager?.deaf;
    const [deaf, mute]: Client[][] = [[], []];
    for (const { client } of vehicles) {
      if (noneOut || client.paused || client.deaf) deaf.push(client);
      if (noneIn || client.paused || client.mute || client.closed) mute.push(client);
    }
    const [silent, forgotten]: Dossier[][] = [[], []];
    for (const dossier of this.wire.dossiers.values()) {
      const { grant, heard, heardS, mournedIn } = dossier;
      if (!grant || grant.endS < nowS || mournedIn || (heard?.declinedId ?? 0) >= grant.plan.reservationId)
        continue;
      if (nowS - heardS > UNHEARD_AFTER_S - TICK_S / 2) silent.push(dossier);
      if (term?.forgetful && grant.sentS < term.sinceS) forgotten.push(dossier);
    }
    const unit = roadside?.client;
    const blind = Boolean(noneIn) || !unit || unit.paused || unit.mute;
    return { idle, term, slowestS: network.slowestS, deaf, mute, blind, silent, forgotten };
  }
}

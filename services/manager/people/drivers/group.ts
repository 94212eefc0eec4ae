/** The lanes of one arm that get their green together, and what is known of their lamps. */
import type { Junction } from '../../../../protocol/geometry/junction.js';
import type { Route } from '../../../../protocol/geometry/route.js';
import type { DriversSpec, Lane } from '../../../../protocol/junction.js';
import { allRedS, SIGNALS_LIFE_S, yellowS } from '../../../../protocol/signal-times.js';
import type { RoadsideLink } from '../roadside-link.js';
import type { Driver } from './driver.js';

export type Stage =
  | { readonly name: 'red' }
  /** Its ground is claimed for a green that begins no sooner than `fromS`. */
  | { readonly name: 'booked'; readonly fromS: number }
  | { readonly name: 'green'; readonly fromS: number };

export class Group {
  stage: Stage = { name: 'red' };
  /** Those on its lanes or in the zone from them, front first. */
  drivers: Driver[] = [];
  /** The soonest that somebody who waits at it was due at the line. It does not slip while they stand in a queue. */
  waitingSinceS = Infinity;
  /** Since when an automated vehicle has stood at its line with no agent. */
  stuckSinceS = Infinity;
  /** When one of its drivers was last seen to move in the zone. */
  movedAtS = -Infinity;
  /** When its last yellow ended, or will have. */
  redFromS = -Infinity;
  readonly lanes: readonly Lane[];
  readonly yellowS: number;
  readonly allRedS: number;
  private endedAtS = -Infinity;

  constructor(
    readonly phase: number,
    readonly routes: readonly Route[],
  ) {
    this.lanes = [...new Set(routes.map(({ from }) => from))];
    this.yellowS = Math.max(...routes.map(yellowS));
    // A slower turn is waited for as long as it is seen.
    this.allRedS = Math.min(...routes.map(allRedS));
  }

  /** The last time at which a driver who obeys the signal may cross the line. */
  get entersUntilS(): number {
    return this.stage.name === 'red' ? this.redFromS : Infinity;
  }

  /** Takes back a booking. */
  cancel(): void {
    if (this.stage.name === 'booked') this.stage = { name: 'red' };
  }

  /** The order may be lost, so until the unit says otherwise the green lasts as long as its last one could. */
  end(nowS: number): void {
    this.stage = { name: 'red' };
    this.endedAtS = nowS;
    this.redFromS = nowS + SIGNALS_LIFE_S + this.yellowS;
  }

  /** A head that the unit does not list is taken to show the worst. */
  hear({ report, madeAfterS, receivedAtS }: RoadsideLink): void {
    if (!report || madeAfterS < this.endedAtS || this.redFromS <= receivedAtS) return;
    const aspects = this.routes.map(
      ({ movement }) => report.heads.find((head) => head.movementId === movement.id)?.aspect,
    );
    if (aspects.every((aspect) => aspect === 'red')) this.redFromS = receivedAtS;
    else if (aspects.every((aspect) => aspect === 'red' || aspect === 'yellow'))
      this.redFromS = Math.min(this.redFromS, receivedAtS + this.yellowS);
  }
}

export function groupsOf({ routes }: Junction, { phases }: DriversSpec): Group[] {
  return phases.flatMap(({ green }, phase) => {
    const own = routes.filter(({ movement }) => green.includes(movement.id));
    const arms = new Set(own.map(({ from }) => from.arm));
    return [...arms].map(
      (arm) =>
        new Group(
          phase,
          own.filter(({ from }) => from.arm === arm),
        ),
    );
  });
}

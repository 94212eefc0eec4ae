/** The charts' points and the page's totals, built up frame by frame. */
import { TICK_S } from '../../protocol/limits.js';
import {
  AVERAGE_OVER_S,
  emptyHistory,
  type History,
  type Mark,
  type Spell,
  type Totals,
  type Vehicle,
} from './view.js';

export interface TripCost {
  readonly delayS: number;
  readonly fuelMl: number;
}

/** Slower than this before the line, a vehicle is queuing. */
export const CRAWL_MPS = 2;
const FRAMES_PER_SAMPLE = Math.round(1 / TICK_S);
const SPELLS_KEPT = 4;

class Sum {
  private trips = 0;
  private delayS = 0;
  private fuelMl = 0;

  add({ delayS, fuelMl }: TripCost): this {
    this.trips++;
    this.delayS += delayS;
    this.fuelMl += fuelMl;
    return this;
  }

  get totals(): Totals {
    const { trips } = this;
    return {
      trips,
      delayMeanS: trips ? this.delayS / trips : null,
      fuelMlPerVeh: trips ? this.fuelMl / trips : null,
    };
  }
}

export class Tally {
  private readonly all = new Sum();
  private readonly stretches: { policy: string; demandScale: number; fromS: number; sum: Sum }[] = [];
  private recent: { timeS: number; cost: TripCost }[] = [];
  private news = emptyHistory();
  private frames = 0;
  private crashes = 0;

  get totals(): Totals {
    return this.all.totals;
  }

  get spells(): Spell[] {
    return this.stretches.map(({ sum, ...spell }) => ({ ...spell, ...sum.totals }));
  }

  /** A trip that began in an earlier spell carries that one's delay, so it counts for neither. */
  trip(beganS: number, timeS: number, cost: TripCost): void {
    this.all.add(cost);
    const spell = this.stretches.at(-1);
    if (spell && beganS >= spell.fromS) spell.sum.add(cost);
    this.recent.push({ timeS, cost });
  }

  crash(timeS: number, [a, b]: readonly Pick<Vehicle, 'name' | 'x' | 'y'>[]): void {
    const where = { x: (a.x + b.x) / 2, y: (a.y + b.y) / 2 };
    this.news.crashes.push({ timeS, number: ++this.crashes, names: [a.name, b.name], ...where });
  }

  mark(timeS: number, kind: Mark['kind'], label: string): void {
    this.news.marks.push({ timeS, kind, label });
  }

  /** Says what is in force. A change of either is marked, and starts a new spell. */
  under(timeS: number, policy: string, demandScale: number): void {
    const last = this.stretches.at(-1);
    if (last?.policy === policy && last.demandScale === demandScale) return;
    if (last?.policy !== policy) this.mark(timeS, 'policy', policy);
    if ((last?.demandScale ?? 1) !== demandScale) this.mark(timeS, 'other', `demand ${demandScale}×`);
    if (last?.sum.totals.trips === 0) this.stretches.pop();
    this.stretches.push({ policy, demandScale, fromS: timeS, sum: new Sum() });
    if (this.stretches.length > SPELLS_KEPT) this.stretches.shift();
  }

  /** Ends a frame, and returns what it has added to the history. */
  closeFrame(timeS: number, queue: number, delaySoFarS: number | null = null): History {
    const { news } = this;
    this.news = emptyHistory();
    if (this.frames++ % FRAMES_PER_SAMPLE !== 0) return news;
    this.recent = this.recent.filter((trip) => trip.timeS > timeS - AVERAGE_OVER_S);
    const { trips, delayMeanS, fuelMlPerVeh } = this.recent.reduce(
      (sum, { cost }) => sum.add(cost),
      new Sum(),
    ).totals;
    // A rate over the first few seconds would swing wildly.
    const overS = Math.min(AVERAGE_OVER_S, this.frames * TICK_S);
    const throughputVehPerH = overS < AVERAGE_OVER_S / 3 ? null : (trips * 3600) / overS;
    news.samples.push({ timeS, delayS: delayMeanS, delaySoFarS, throughputVehPerH, queue, fuelMlPerVeh });
    return news;
  }
}

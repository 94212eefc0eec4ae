/** The charts' points and the page's totals, built up frame by frame. */
import { TICK_S } from '../../protocol/limits.js';
import { OwnTrips, type OnRoad } from '../monitor/own-trips.js';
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

const FRAMES_PER_SAMPLE = Math.round(1 / TICK_S);
const SPELLS_KEPT = 4;
/** A shorter spell was only a step on the way to the next. */
const LEAST_SPELL_S = 10;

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

interface Stretch extends Omit<Spell, keyof Totals> {
  readonly own: OwnTrips;
  readonly sum: Sum;
}

export class Tally {
  private readonly all = new Sum();
  private readonly stretches: Stretch[] = [];
  private readonly settings = new Map<Mark['kind'], string>([
    ['demand', '1×'],
    ['halt', ''],
  ]);
  private recent: { timeS: number; cost: TripCost }[] = [];
  private news = emptyHistory();
  private frames = 0;
  private crashes = 0;

  get totals(): Totals {
    return this.all.totals;
  }

  get spells(): Spell[] {
    return this.stretches.map(({ policy, demandScale, fromS, sum }) => ({
      policy,
      demandScale,
      fromS,
      ...sum.totals,
    }));
  }

  trip(beganS: number, timeS: number, cost: TripCost): void {
    this.all.add(cost);
    const spell = this.stretches.at(-1);
    if (spell?.own.includes(beganS)) spell.sum.add(cost);
    this.recent.push({ timeS, cost });
  }

  crash(timeS: number, [a, b]: readonly Pick<Vehicle, 'name' | 'x' | 'y'>[]): void {
    const where = { x: (a.x + b.x) / 2, y: (a.y + b.y) / 2 };
    this.news.crashes.push({ timeS, number: ++this.crashes, names: [a.name, b.name], ...where });
  }

  /** Says what a setting is now. Only a change is marked. */
  mark(timeS: number, kind: Mark['kind'], label: string): void {
    if (this.settings.get(kind) !== label) this.news.marks.push({ timeS, kind, label });
    this.settings.set(kind, label);
  }

  /** Says what is in force, and who is on the road. A change of policy or demand starts a new spell. */
  under(timeS: number, policy: string, demandScale: number, road: readonly OnRoad[]): void {
    const last = this.stretches.at(-1);
    if (last?.policy === policy && last.demandScale === demandScale) return last.own.observe(timeS, road);
    this.mark(timeS, 'policy', policy);
    this.mark(timeS, 'demand', `${demandScale}×`);
    if (last && timeS - last.fromS < LEAST_SPELL_S && this.stretches.length > 1) this.stretches.pop();
    const own = last ? new OwnTrips(timeS, road) : new OwnTrips(-Infinity, []);
    this.stretches.push({ policy, demandScale, fromS: timeS, own, sum: new Sum() });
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

/** Turns presses of the buttons into walks, each a claim in the ledger. */
import type { Crossing } from '../../../protocol/geometry/crossing.js';
import type { Figure, Head, Walk } from '../../../protocol/messages.js';
import { blindClearanceS, clearanceS, SHORTEST_YELLOW_S, walkS } from '../../../protocol/signal-times.js';
import { Area } from '../ledger/claims.js';
import { leastGreenS, startBeside, type Signal, type WalkCall } from '../policies/greens.js';
import type { Term } from '../state/term.js';
import { RightOfWay, type Lamp } from './right-of-way.js';
import type { RoadsideLink } from './roadside-link.js';
import { WalkTiming, type Call, type Waiting } from './walk-timing.js';

/** A walk is booked this long before the limit on waiting, since a late vehicle or a lost message may put it off. */
const SPARE_S = 3;
/** A walk that the unit has not lit after this long is given up. */
const UNLIT_S = 3;
const LAMPS: Record<Figure, Lamp> = { walk: 'lit', clear: 'out', dontWalk: 'clear' };

export interface Crosswalk {
  readonly crossing: Crossing;
  readonly way: RightOfWay;
  /** The movements that drive over it, and those of them that no signal lets go during a walk: all but turns into it. */
  readonly crossed: ReadonlySet<string>;
  readonly barred: ReadonlySet<string>;
  /** Its ground, as it lies for the barred movements alone. */
  readonly barredArea: Area;
}

export class Walks {
  readonly crosswalks: readonly Crosswalk[];
  private readonly timing: WalkTiming;
  private readonly walkS: number;
  private readonly movementIds: ReadonlySet<string>;
  private readonly pressedAtS = new Map<Crosswalk, number>();

  constructor(
    private readonly term: Term,
    private readonly link: RoadsideLink,
  ) {
    const { conflicts, junction } = term;
    this.walkS = walkS(junction.spec);
    this.movementIds = new Set(junction.spec.movements.map(({ id }) => id));
    this.crosswalks = [...conflicts.crossings].map(([crossing, ground]) => {
      const area = new Area(conflicts, [ground]);
      const clearance = { seenS: clearanceS(crossing), blindS: blindClearanceS(crossing) };
      const [crossed, barred] = [new Set<string>(), new Set<string>()];
      for (const course of junction.courses) {
        const { movement, zoneM } = course.route;
        const fromM = area.stretchOf(course)?.fromM;
        if (fromM === undefined || course.vehicleClass !== junction.spec.classes[0]) continue;
        crossed.add(movement.id);
        if (movement.turn === 'straight' || fromM < zoneM / 4) barred.add(movement.id);
      }
      return {
        crossing,
        crossed,
        barred,
        barredArea: new Area(conflicts, [ground], ({ route }) => !barred.has(route.movement.id)),
        way: new RightOfWay(term, link, `walk/${crossing.id}`, area, clearance),
      };
    });
    this.timing = new WalkTiming(
      term,
      this.crosswalks.map(({ way }) => way),
    );
  }

  /** `mayOpen`: the manager holds its lease, and knows of every vehicle on the road. */
  tick(signal: Signal | undefined, drivers: () => Waiting[], mayOpen: boolean, nowS: number): void {
    const sound = mayOpen && this.link.isFresh(nowS);
    for (const crosswalk of this.crosswalks) {
      this.follow(crosswalk, sound, nowS);
      // Under a signal, a turn gives way to the people who are seen on the crossing, and not to its clearance.
      if (signal && sound) crosswalk.way.narrow(crosswalk.barredArea, nowS);
    }
    const calls = new Map<Crosswalk, Call>();
    const limitS = this.term.junction.spec.roadside?.longestWaitS ?? Infinity;
    for (const [crosswalk, pressedAtS] of this.pressedAtS) {
      const { way } = crosswalk;
      if (!sound || way.stage.name === 'open' || way.stage.name === 'closing') continue;
      calls.set(crosswalk, {
        way,
        pressedAtS,
        earliestS: way.earliestS(nowS),
        latestS: pressedAtS + limitS - SPARE_S,
      });
    }
    const startsS = signal
      ? this.inStepWith(signal, calls, nowS)
      : calls.size > 0
        ? this.timing.startsS([...calls.values()], drivers(), nowS)
        : [];
    [...calls.values()].forEach(({ way, earliestS, latestS }, i) => {
      way.book(Math.max(earliestS, Math.min(startsS[i], latestS)), this.walkS, nowS);
      if (way.open(nowS)) this.timing.noteWalk(way, nowS);
    });
    for (const crosswalk of this.crosswalks) if (!calls.has(crosswalk)) crosswalk.way.cancel(nowS);
  }

  orders(): Walk[] {
    return this.crosswalks.map(({ crossing, way }) => ({
      crossingId: crossing.id,
      figure: way.stage.name === 'open' ? 'walk' : 'dontWalk',
    }));
  }

  /** A policy's heads, less whatever the walks take from them. */
  yielding(heads: readonly Head[], nowS: number): Head[] {
    return heads.map((head) => {
      let { aspect } = head;
      for (const { way, crossed, barred } of this.crosswalks) {
        if (aspect === 'red' || !crossed.has(head.movementId)) continue;
        const { stage, clearedS } = way;
        const taken = stage.name === 'open' || stage.name === 'closing' || nowS < clearedS;
        const soon = stage.name === 'booked' && stage.fromS - nowS < SHORTEST_YELLOW_S;
        if (barred.has(head.movementId) && (taken || soon)) aspect = taken ? 'red' : 'yellow';
        else if (taken && aspect === 'green') aspect = 'permitted';
      }
      return { ...head, aspect };
    });
  }

  private follow(crosswalk: Crosswalk, sound: boolean, nowS: number): void {
    const { crossing, way } = crosswalk;
    const { report, receivedAtS } = this.link;
    const { stage } = way;
    let leftS = 0;
    if (stage.name === 'open') {
      leftS = Math.min(nowS, stage.litAtS) + this.walkS - nowS;
      const unlit = stage.litAtS === Infinity && nowS - stage.fromS > UNLIT_S;
      if (leftS < 1e-6 || unlit || !sound || !way.isEmpty()) way.close(nowS);
    }
    // A unit that does not list the crossing is taken to show the worst.
    const figure = report?.walks.find(({ crossingId }) => crossingId === crossing.id)?.figure ?? 'walk';
    way.follow(LAMPS[figure], leftS, nowS);
    const press = report?.presses.find(({ crossingId }) => crossingId === crossing.id);
    if (!press) this.pressedAtS.delete(crosswalk);
    else if (!this.pressedAtS.has(crosswalk)) this.pressedAtS.set(crosswalk, receivedAtS - press.waitedS);
  }

  /** Under a signal, people cross beside a green. */
  private inStepWith(signal: Signal, calls: ReadonlyMap<Crosswalk, Call>, nowS: number): number[] {
    const walkOf = ({ way, ...own }: Crosswalk, calledS: number, earliestS: number): WalkCall => {
      const barred = signal.walksAlone ? this.movementIds : own.barred;
      const lastsS = this.walkS + way.clearance.seenS + way.area.marginS;
      return { barred, calledS, earliestS, lastsS, leastGreenS: leastGreenS(signal, barred) };
    };
    const asked = [...calls].map(([crosswalk, { pressedAtS, earliestS }]) =>
      walkOf(crosswalk, pressedAtS, earliestS),
    );
    const begun = this.crosswalks.flatMap((crosswalk) => {
      const { stage } = crosswalk.way;
      return stage.name === 'open' ? { ...walkOf(crosswalk, stage.fromS, stage.fromS), begun: true } : [];
    });
    signal.call?.([...asked, ...begun], nowS);
    const greens = asked.length > 0 ? signal.greens(nowS) : [];
    return asked.map((walk) => Math.min(...greens.map((green) => startBeside(green, walk) ?? Infinity)));
  }
}

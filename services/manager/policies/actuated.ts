/**
 * A signal whose greens extend and end on the traffic, or a scenario's own plan.
 *
 * A vehicle needs its Confirm some seconds before the line, so the signal is run ahead of time on the vehicles that
 * have asked, each as if it crossed a detector one gap before the line. That forecast is made anew in every round. A
 * green is settled when it ends, or when a vehicle has been confirmed into a later one.
 */
import type { Junction } from '../../../protocol/geometry/junction.js';
import type { Slotted } from '../planning/timetable.js';
import { startBeside, suits, type Green, type Signal, type WalkCall } from './greens.js';
import { Phases, type SignalPlan } from './phases.js';
import type { Candidate, Policy, Proposal, Timetable, View } from './policy.js';

const FORECAST_S = 90;
/** A plan may come out this much later than its green's end, early in the yellow. */
const SLIP_S = 1;
/** A vehicle that leaves the pool with longer than this to go was not confirmed, but barred. */
const CONFIRMED_WITHIN_S = 20;
/** Rounds come at least every two seconds while any vehicle waits. */
const IDLE_AFTER_S = 2.1;

interface Entry {
  readonly vin: string;
  readonly atS: number;
}

/** One green of the forecast: the signal as that green began, and who goes in it. */
interface Turn {
  readonly green: Green;
  readonly from: Phases;
  readonly entries: readonly Entry[];
}

/** The lanes' queues, as a forecast uses them up. */
class Queues {
  private readonly lanes: Candidate[][];

  constructor(
    lanes: View['lanes'],
    private readonly timetable: Timetable | undefined,
    private readonly junction: Junction,
  ) {
    this.lanes = lanes.map((lane) => lane.slice());
  }

  get fronts(): Candidate[] {
    return this.lanes.flatMap((lane) => lane.slice(0, 1));
  }

  movementOf(candidate: Candidate): string {
    return this.junction.courseAt((candidate as Candidate & Slotted).courseIndex).route.movement.id;
  }

  /**
   * Books the front vehicle that can go first in a green, if any that is `near` can by `latestS`. Those that must
   * give way come after all that have priority, and may use the yellow, as they would from the middle of the junction.
   */
  serve(
    green: Green,
    before: Green | undefined,
    latestS: number,
    near: (front: Candidate) => boolean,
  ): Entry | undefined {
    const { phase, startS } = green;
    let best: { lane: Candidate[]; atS: number; yields: boolean } | undefined;
    for (const lane of this.lanes) {
      const id = lane.length > 0 ? this.movementOf(lane[0]) : '';
      if (!phase.green.includes(id) || !near(lane[0])) continue;
      const yields = phase.permitted.includes(id);
      const atS = (this.timetable as Timetable).firstFit(
        lane[0],
        before?.phase.green.includes(id) ? before.endS : startS,
      );
      if (atS > latestS + (yields && lane[0].idealS < latestS ? phase.yellowS - SLIP_S : 0)) continue;
      if (!best || (yields === best.yields ? atS < best.atS : best.yields)) best = { lane, atS, yields };
    }
    if (!best) return undefined;
    const front = best.lane.shift() as Candidate;
    this.timetable?.book(front, best.atS);
    return { vin: front.vin, atS: best.atS };
  }
}

export class Actuated implements Policy, Signal {
  /** Greens whose times can no longer change, from the last to have begun. */
  private settled: Green[] = [];
  /** The green after those, as it began and as confirmed vehicles hold it. */
  private phases: Phases | undefined;
  private forecast: Turn[] = [];
  private scheduledAtS = -Infinity;
  private walks: readonly WalkCall[] = [];

  constructor(
    private readonly plan: SignalPlan,
    private readonly junction: Junction,
  ) {}

  get cycle(): SignalPlan['phases'] {
    return this.plan.phases;
  }

  schedule(view: View): Proposal[] {
    this.scheduledAtS = view.nowS;
    return this.run(new Queues(view.lanes, view.timetable(), this.junction), view.lanes.flat(), view.nowS);
  }

  call(walks: readonly WalkCall[], nowS: number): void {
    this.walks = walks;
    if (nowS - this.scheduledAtS > IDLE_AFTER_S) this.run(new Queues([], undefined, this.junction), [], nowS);
  }

  greens(nowS: number): Green[] {
    if (!this.phases) return new Actuated(this.plan, this.junction).begin(nowS);
    const greens = [...this.settled, ...this.forecast.map(({ green }) => green)];
    // A fixed plan goes on with nobody there, beyond any forecast.
    const phases = this.plan.fixed ? this.forecast.at(-1)?.from.copy() : undefined;
    while (phases && phases.startS < nowS + FORECAST_S) {
      phases.advance();
      if (phases.startS <= nowS) greens.length = 0;
      greens.push(phases.green);
    }
    return greens.slice(
      Math.max(
        0,
        greens.findLastIndex(({ startS }) => startS <= nowS),
      ),
    );
  }

  private begin(nowS: number): Green[] {
    this.call([], nowS);
    return this.greens(nowS);
  }

  /** Moves on to the first green that is neither over nor has a confirmed vehicle after it. */
  private settle(waiting: readonly Candidate[], nowS: number): Phases {
    const vins = new Set(waiting.map(({ vin }) => vin));
    let phases = this.phases ?? new Phases(this.plan, nowS);
    const confirmed = (turn: Turn): Entry[] =>
      turn.entries.filter(({ vin, atS }) => !vins.has(vin) && atS < nowS + CONFIRMED_WITHIN_S);
    const last = this.forecast.findLastIndex(
      (turn, i) => i === 0 || confirmed(turn).length > 0 || this.forecast[i - 1].green.endS <= nowS,
    );
    if (last >= 0) {
      const turn = this.forecast[last];
      this.settled.push(...this.forecast.slice(0, last).map(({ green }) => green));
      phases = turn.from;
      for (const { atS } of confirmed(turn)) phases.hold(Math.min(atS, turn.green.endS));
    }
    phases.forgetCalls();
    while (this.plan.fixed && phases.endS <= nowS) {
      this.settled = [phases.green];
      phases.advance();
    }
    if (phases.startS <= nowS) this.settled = [];
    while (this.settled.length > 1 && this.settled[1].startS <= nowS) this.settled.shift();
    phases.hold(nowS);
    for (const walk of this.walks) {
      const beside = walk.begun && walk.earliestS >= phases.startS && suits(phases.phase, walk);
      if (beside) phases.lend(walk.earliestS, walk.lastsS);
    }
    return (this.phases = phases);
  }

  private run(queues: Queues, waiting: readonly Candidate[], nowS: number): Proposal[] {
    const phases = this.settle(waiting, nowS).copy();
    const proposals: Proposal[] = [];
    const propose = (entries: readonly Entry[], { endS }: Green): void => {
      for (const { vin, atS } of entries) proposals.push({ vin, atS, latestS: Math.max(atS, endS) + SLIP_S });
    };
    this.settled.forEach((green, i) => {
      for (let entry; (entry = queues.serve(green, this.settled[i - 1], green.endS, () => true));)
        propose([entry], green);
    });
    const walks = new Set(this.walks.filter(({ begun }) => !begun));
    for (this.forecast = []; ; phases.advance()) {
      const from = phases.copy();
      const entries = this.runGreen(phases, queues, walks);
      const { green } = phases;
      const goesOn =
        green.endS < Infinity && (green.startS < nowS + FORECAST_S || this.forecast.length === 0);
      this.forecast.push({
        from,
        entries,
        green: goesOn || this.plan.fixed ? green : { ...green, endS: Infinity },
      });
      propose(entries, green);
      if (!goesOn) return proposals;
    }
  }

  private runGreen(phases: Phases, queues: Queues, walks: Set<WalkCall>): Entry[] {
    const { gapS } = this.plan;
    const { phase, previous } = phases;
    const callFronts = (evenIfGreen: boolean): void => {
      for (const front of queues.fronts) {
        const id = queues.movementOf(front);
        if (evenIfGreen || !phase.green.includes(id))
          phases.call(({ green }) => green.includes(id), front.idealS - gapS);
      }
    };
    callFronts(false);
    for (const walk of walks)
      if (!suits(phase, walk)) phases.call((other) => suits(other, walk), walk.calledS);
    for (const walk of walks) {
      const fromS = startBeside(phases.green, walk);
      if (fromS === undefined) continue;
      phases.lend(fromS, walk.lastsS);
      walks.delete(walk);
    }
    const entries: Entry[] = [];
    const near = (front: Candidate): boolean => front.idealS - gapS <= phases.endS;
    for (let entry; (entry = queues.serve(phases.green, previous, phases.maxOutS, near));) {
      entries.push(entry);
      phases.extend(entry.atS);
      callFronts(false);
    }
    callFronts(true);
    for (const walk of walks) phases.call((other) => suits(other, walk), walk.calledS);
    return entries;
  }
}

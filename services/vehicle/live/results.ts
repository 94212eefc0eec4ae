/** Turns a tour's events into the result of each trip, and into advice for whoever runs the vehicle. */
import type { BodyFigures } from '../../../protocol/body.js';
import { scaledFigures, shrunkEvent } from '../body/scale.js';
import type { VehicleEvent } from '../events.js';
import { keptOutBy } from '../kept-out.js';
import type { Tour } from '../tour/tour.js';
import type { OwnBody } from './own-body.js';

/** How the body did. */
interface Performance {
  /** Dead time and lag together, if the body was measured. A simulated one is not. */
  readonly lagS?: number;
  /** The furthest that it was from its plan, and that a corner of it was from its path, if it drove a plan. */
  readonly worstAlongM?: number;
  readonly worstAcrossM?: number;
  /** If it has learnt flaws that it did not declare, the figures to declare next time. */
  readonly body?: BodyFigures;
}

type Outcome =
  | { readonly completed: true; readonly delayS: number }
  /** `keptOut` says why it was not let into the zone, and what to declare. */
  | { readonly completed: false; readonly keptOut?: string };

export type TripResult = Outcome & Performance;

interface Listener {
  readonly onTrip?: (result: TripResult) => void;
  readonly onAdvice?: (text: string) => void;
}

export class Results {
  /** Of the last trip, once no other is to follow it. */
  private final: TripResult | undefined;
  private keptOut: string | undefined;
  private learnt: BodyFigures | undefined;
  private drovePlan = false;
  /** What it is driven as, at full size. */
  private figures: BodyFigures | undefined;

  constructor(
    private readonly tour: Tour,
    private readonly vin: string,
    private readonly own: Partial<OwnBody>,
    private readonly listener: Listener,
  ) {
    this.figures = own.figures;
  }

  get last(): TripResult {
    const { keptOut } = this;
    return this.final ?? { completed: false, ...(keptOut && { keptOut }), ...this.performance() };
  }

  expectMore(): void {
    this.final = undefined;
  }

  /** Says so if the event is the first news that the vehicle is kept out. */
  hear(event: VehicleEvent, nowS: number): 'keptOut' | undefined {
    const { scale = 1, body } = this.own;
    if ('body' in event) this.figures = event.body;
    this.drovePlan ||= event.type === 'committed';
    if (event.type === 'lap' && !this.tour.leg.leadsIn) this.complete(nowS);
    if (event.type === 'parked' || (event.type === 'left' && event.completed && !this.tour.parked))
      this.final = this.complete(nowS);
    if (event.type === 'learnt') this.learnt = scaledFigures(event.body, 1 / scale);
    if (event.type === 'diagnosis') this.listener.onAdvice?.(`${this.vin}: ${event.advice}`);
    if (event.type === 'trouble' && event.cause === 'sensor') this.adviseOnStart(event.positionM);

    const keptOut = keptOutBy(shrunkEvent(event, scale), this.figures, scale);
    if (!keptOut || this.keptOut) return undefined;
    this.keptOut = keptOut;
    if (body) this.listener.onAdvice?.(`${this.vin} ${keptOut}. Take it off the road, and call leave()`);
    return 'keptOut';
  }

  private complete(nowS: number): TripResult {
    const { agent, course, wantedAtS } = this.tour.leg;
    const fastestS = course.fastest.timeAt(Math.min(course.route.endM, agent.chassis.observer.positionM));
    const delayS = Math.max(0, nowS - wantedAtS - fastestS);
    const result: TripResult = { completed: true, delayS, ...this.performance() };
    [this.drovePlan, this.keptOut] = [false, undefined];
    this.listener.onTrip?.(result);
    return result;
  }

  private performance(): Performance {
    const { scale = 1 } = this.own;
    const { lagS, alongM, acrossM } = this.tour.agent.performance;
    return {
      ...(lagS !== undefined && { lagS }),
      ...(this.learnt && { body: this.learnt }),
      ...(this.drovePlan && { worstAlongM: alongM / scale, worstAcrossM: acrossM / scale }),
    };
  }

  private adviseOnStart(positionM: number): void {
    const { body } = this.own;
    const { course } = this.tour.leg;
    if (!body || this.tour.found || positionM >= course.route.startM + 1) return;
    const { x: xM, y: yM, heading: headingRad } = course.bodyAt(course.route.startM);
    const start = body.inLab({ xM, yM, headingRad, speedMps: 0 });
    const [x, y, heading] = [start.xM, start.yM, start.headingRad].map((value) => value.toFixed(2));
    this.listener.onAdvice?.(
      `${this.vin} has no reading at the start of its lane, which is at (${x}, ${y}) and heading ${heading} rad; ` +
        'put it there, or check its scale and placement',
    );
  }
}

/** Holds a body still until its readings show where on the junction it stands. */
import type { BodyFigures } from '../../../protocol/body.js';
import type { Junction } from '../../../protocol/geometry/junction.js';
import { TICK_S } from '../../../protocol/limits.js';
import type { DriveCommand } from '../body/body.js';
import type { ScaledBody } from '../body/scale.js';
import { chooseCourse } from '../choose-course.js';
import { Hands } from '../tour/hands.js';
import { ONE_TRIP, type Itinerary } from '../tour/itinerary.js';
import { spotsAt, type Spot } from '../tour/spots.js';
import { chooseSpot } from '../tour/tour.js';

const ADVISE_AFTER_TICKS = 30;

export class Finder {
  private readonly hands: Hands;
  private readonly vehicleClass: string;
  private readonly hold: DriveCommand;
  private ticks = 0;

  constructor(
    private readonly junction: Junction,
    private readonly errand: { readonly vehicleClass?: string; readonly itinerary?: Itinerary },
    private readonly body: ScaledBody,
    figures: BodyFigures | undefined,
    private readonly advise: (text: string) => void,
    private readonly onFound: (spot: Spot) => void,
  ) {
    const [{ from, movement }] = junction.routes;
    const wish = { approach: from.arm, turn: movement.turn, vehicleClass: errand.vehicleClass };
    const { name, wheelbaseM } = chooseCourse(junction, wish).vehicleClass;
    this.vehicleClass = name;
    this.hands = new Hands(body, figures, wheelbaseM);
    const brake = { accelerationMps2: -junction.rules.brakingMps2, steeringRad: 0, speedMps: 0 };
    this.hold = { ...brake, fallback: [brake] };
  }

  tick(): void {
    const { hands, junction } = this;
    hands.read();
    hands.drive(this.hold, TICK_S);
    const { steady } = hands;
    const spots = steady ? spotsAt(junction, this.vehicleClass, steady) : [];
    if (spots.length > 0) return this.onFound(chooseSpot(spots, this.errand.itinerary ?? ONE_TRIP, 0, 0));
    if (++this.ticks !== ADVISE_AFTER_TICKS) return;
    if (!steady)
      return this.advise('has no steady reading yet; it must stand still, where it can be located');
    const { xM, yM, headingRad } = this.body.inLab(steady);
    this.advise(
      `stands at (${xM.toFixed(2)}, ${yM.toFixed(2)}) and heading ${headingRad.toFixed(2)} rad, which is on no lane; ` +
        'put it in the middle of one, facing the way of its traffic, or check its scale and placement',
    );
  }
}

/** Where SUMO draws every vehicle and walker, as the bodies of a trace. */
import type { Point } from '../../../protocol/junction.js';
import type { Detection } from '../../../protocol/messages.js';
import { DOMAIN, VARIABLE, type Traci } from '../traci/traci.js';
import type { Traffic } from '../traci/traffic.js';

/** The vehicle that a person rides in. */
const RIDES_IN = 0xc3;
const PERSON = { kind: 'person', lengthM: 0.5, widthM: 0.5 } as const;

export class Poses {
  private bodies: Detection[] = [];
  private personIds: readonly string[] = [];

  constructor(private readonly origin: Point) {}

  /** Asks about the step just taken, and returns the answers about the one before. */
  exchange({ vehicles }: Traffic, traci: Traci): Detection[] {
    const answered = this.bodies;
    this.bodies = [];
    for (const { id, type, laneId, speedMps } of vehicles.values()) {
      if (!type || laneId === '') continue;
      const { lengthM, widthM } = type;
      this.ask(traci, { id, kind: 'vehicle', lengthM, widthM, speedMps }, () => true);
    }
    for (const id of this.personIds) {
      const person = { id, ...PERSON, speedMps: 0 };
      let walks = false;
      traci.get(DOMAIN.person, RIDES_IN, id, ([vehicleId]) => (walks = vehicleId === ''));
      traci.get(DOMAIN.person, VARIABLE.speed, id, ([speedMps]) => (person.speedMps = speedMps as number));
      this.ask(traci, person, () => walks);
    }
    traci.get(DOMAIN.person, VARIABLE.ids, '', ([ids]) => (this.personIds = ids as string[]));
    return answered;
  }

  /** SUMO gives the front of a body, and its angle in degrees clockwise from north. */
  private ask(traci: Traci, body: Omit<Detection, 'xM' | 'yM' | 'headingRad'>, isShown: () => boolean): void {
    const domain = DOMAIN[body.kind];
    let [dx, dy] = [0, 0];
    traci.get(domain, VARIABLE.angle, body.id, ([degrees]) => {
      const bearingRad = ((degrees as number) * Math.PI) / 180;
      [dx, dy] = [Math.sin(bearingRad), Math.cos(bearingRad)];
    });
    traci.get(domain, VARIABLE.position, body.id, ([front]) => {
      const { x, y } = front as Point;
      const [xM, yM] = [
        x - this.origin.x - (dx * body.lengthM) / 2,
        y - this.origin.y - (dy * body.lengthM) / 2,
      ];
      if (isShown()) this.bodies.push({ ...body, xM, yM, headingRad: Math.atan2(dy, dx) });
    });
  }
}

/** A user's program, written against the types of release 0.1.0. `npm run typecheck` compiles it against today's. */
import {
  VehicleClient,
  type Body,
  type BodyState,
  type Candidate,
  type DriveCommand,
  type LaneDemand,
  type Policy,
  type PolicyContext,
  type PolicyFactory,
  type Proposal,
  type Timetable,
  type TripResult,
  type VehicleClientOptions,
  type VehicleEvent,
  type View,
} from 'paim';

class OwnBody implements Body {
  private state: BodyState = { xM: 0, yM: 0, headingRad: 0, speedMps: 0 };

  enter({ xM, yM, headingRad, speedMps }: BodyState): void {
    this.state = { xM, yM, headingRad, speedMps };
  }

  read(): BodyState {
    return this.state;
  }

  drive({ accelerationMps2, steeringRad }: DriveCommand, forS: number): void {
    this.state = { ...this.state, speedMps: accelerationMps2 * forS, headingRad: steeringRad };
  }
}

function figureOf(event: VehicleEvent): number {
  switch (event.type) {
    case 'entered':
      return 0;
    case 'rejected':
      return Number(event.reason === 'wait');
    case 'committed':
      return event.reservationId;
    case 'declined':
      return event.cause === 'late' ? event.reservationId : 0;
    case 'clock':
      return event.errorS - event.limitS;
    case 'left':
      return Number(event.completed);
    default:
      return 0;
  }
}

export async function drive(): Promise<[string, number]> {
  const least: VehicleClientOptions = { broker: 'mqtt://127.0.0.1', approach: 'north', turn: 'left' };
  const client = new VehicleClient({
    ...least,
    broker: { url: 'mqtt://127.0.0.1', username: 'car', password: 'secret' },
    exit: 'east',
    vehicleClass: 'car',
    junction: 'main',
    vin: 'car',
    platoonSize: 2,
    waitS: 1,
    body: new OwnBody(),
    log: console,
    onEvent: figureOf,
  });
  client.withdraw();
  client.breakDown();
  client.leave();
  const result: TripResult = await client.drive();
  return [client.vin, result.completed ? result.delayS : 0];
}

function weightOf(candidate: Candidate): number {
  const { vin, platoon, lane, arm, turn, vehicleClass, priority } = candidate;
  const { distanceM, speedMps, idealS, earliestS, zoneS } = candidate;
  const turns = { left: 1, straight: 2, right: 3, uturn: 4 };
  const ranks = { normal: 1, transit: 2, emergency: 3 };
  const names = vin.concat(platoon, lane, arm, vehicleClass);
  return names.length + turns[turn] + ranks[priority] + distanceM + speedMps + idealS + earliestS + zoneS;
}

function loadOf({ lane, arm, vehPerH, saturationVehPerH, clearanceS }: LaneDemand): number {
  return lane.concat(arm).length + vehPerH / saturationVehPerH + clearanceS;
}

export const factory: PolicyFactory = (context: PolicyContext): Policy => ({
  exclusive: context.demand().some((lane) => loadOf(lane) > 1),
  halts: false,
  schedule(view: View): Proposal[] {
    const timetable: Timetable = view.timetable();
    const [[first], [second]] = view.lanes;
    const atS = timetable.firstFit(first, view.nowS + weightOf(first));
    timetable.book(first, atS);
    const latestS = view.conflict(first, second)
      ? atS + view.lagS(first, second)
      : timetable.firstFit(second);
    return [{ vin: first.vin, atS, latestS }, { vin: second.vin }];
  },
});

export const least: PolicyFactory = () => ({ schedule: () => [] });

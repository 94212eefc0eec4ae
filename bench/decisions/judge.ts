/**
 * Checks whom each grant says that it waited for, from the messages on the wire and not from the manager's account.
 * A vehicle truly set a slot if the plan keeps the rules behind that vehicle's, and would break them a little sooner.
 * A signal or a walk did if its lamp changed just before. Any other word counts as wrong, but for a halt under `stop`.
 */
import type { Course } from '../../protocol/geometry/course.js';
import { Trajectory } from '../../protocol/geometry/trajectory.js';
import type { Message } from '../../protocol/messages.js';
import { Separation } from '../../services/manager/ledger/separation.js';
import type { Scenario } from '../../services/scenario/schema.js';
import type { SimulationEvent, SimulationOptions } from '../../services/simulator/options.js';
import { Simulation } from '../../services/simulator/simulation.js';

const LEAST_WAIT_S = 0.5;
const SOONER_S = 0.3;
/** A Status comes twice a second, and a plan keeps a second clear of a walk. */
const LAMP_WITHIN_S = { signal: 1, walk: 2.5 };

type Grant = Extract<SimulationEvent, { type: 'confirm'; source: 'manager' }>;

export interface Verdicts {
  readonly waits: number;
  readonly wrong: readonly Grant[];
}

export function judgeDecisions(scenario: Scenario, options: SimulationOptions): Verdicts {
  const grants = new Map<string, Grant>();
  const courses = new Map<string, Course>();
  const plans = new Map<string, Trajectory>();
  /** By movement, when it was not green. By crossing, when people had it. */
  const closedAtS = new Map<string, number[]>();
  let exclusive = false;
  const close = (id: string, timeS: number): void =>
    void (closedAtS.get(id)?.push(timeS) ?? closedAtS.set(id, [timeS]));
  const onMessage = (_topic: string, message: Message, timeS: number): void => {
    if (message.type === 'state')
      courses.set(
        message.sender,
        run.world.junction.course(message.movementId, message.vehicleClass) as Course,
      );
    if (message.type === 'confirm')
      for (const { vin, knots } of message.plans) plans.set(vin, new Trajectory(knots));
    if (message.type === 'report')
      for (const { crossingId, figure } of message.walks) if (figure !== 'dontWalk') close(crossingId, timeS);
    if (message.type !== 'status') return;
    exclusive = message.exclusive;
    for (const { movementId, aspect } of message.heads ?? [])
      if (aspect === 'red' || aspect === 'yellow') close(movementId, timeS);
  };
  const onEvent = (event: SimulationEvent): void => {
    if (event.source === 'manager' && event.type === 'confirm') grants.set(event.vin, event);
  };
  const run: Simulation = new Simulation(
    scenario,
    { ...options, onEvent },
    { onMessage, uninterrupted: true },
  );
  run.finish();

  const separation = Separation.of(run.world.junction);
  const motionOf = (vin: string): { course: Course; trajectory: Trajectory } => ({
    course: courses.get(vin) as Course,
    trajectory: plans.get(vin) as Trajectory,
  });
  const sets = (other: Grant, { vin, slotS }: Grant): boolean => {
    if (other.vin === vin || Math.abs(other.slotS - slotS) > 30) return false;
    const [first, second] = [motionOf(other.vin), motionOf(vin)];
    const isSafe = (soonerS: number): boolean => separation.safeAfter(first, second, soonerS, exclusive, 1);
    return isSafe(0) && !isSafe(SOONER_S);
  };
  const wasClosed = (id: string, atS: number, withinS: number): boolean =>
    closedAtS.get(id)?.some((timeS) => timeS <= atS && timeS > atS - withinS) ?? false;
  const isTrue = (grant: Grant): boolean => {
    const { course, trajectory } = motionOf(grant.vin);
    const setters = [...grants.values()].filter((other) => sets(other, grant));
    switch (grant.waitedFor) {
      case 'signal':
        return wasClosed(course.route.movement.id, grant.slotS, LAMP_WITHIN_S.signal);
      case 'walk':
        return [...separation.conflicts.crossings].some(([{ id }, ground]) => {
          const atsM = separation.conflicts.contactsOn(course, ground).map(({ atM }) => atM);
          return atsM.length > 0 && wasClosed(id, trajectory.timeAt(Math.min(...atsM)), LAMP_WITHIN_S.walk);
        });
      case 'policy':
        return options.policy === 'stop' && setters.length === 0;
      default:
        return setters.some(({ name }) => name === grant.waitedFor);
    }
  };
  const waits = [...grants.values()].filter(({ slotS, earliestS }) => slotS - earliestS > LEAST_WAIT_S);
  return { waits: waits.length, wrong: waits.filter((grant) => !isTrue(grant)) };
}

/** A junction's map with its routes worked out. */
import { GRADES } from '../envelope.js';
import type { JunctionSpec, Lane, Rules, Turn } from '../junction.js';
import { Course } from './course.js';
import { Crossing } from './crossing.js';
import { buildRoute, type Route } from './route.js';

export class Junction {
  readonly rules: Rules;
  /** The least time that plans put between any two vehicles. Clock and tracking errors must fit inside it. */
  readonly leastSeparationS: number;
  readonly inbound: readonly Lane[];
  readonly routes: readonly Route[];
  readonly crossings: readonly Crossing[];
  /** Every class on every route, in the grade that the class declares. */
  readonly courses: Course[] = [];
  private readonly byMovement = new Map<string, Map<string, Course>>();

  /** `spec` must have passed `junctionSchema`. */
  constructor(readonly spec: JunctionSpec) {
    const lanes = new Map(spec.lanes.map((lane) => [lane.id, lane]));
    this.rules = spec.rules;
    this.leastSeparationS = Math.min(spec.rules.marginS, spec.rules.headwayS);
    this.inbound = spec.lanes.filter((lane) => lane.inbound);
    this.crossings = spec.roadside?.crossings.map((crossing) => new Crossing(crossing)) ?? [];
    this.routes = spec.movements.map((movement) =>
      buildRoute(movement, lanes.get(movement.fromLane) as Lane, lanes.get(movement.toLane) as Lane),
    );
    for (const route of this.routes) {
      const byClass = new Map<string, Course>();
      for (const vehicleClass of spec.classes) {
        const course = new Course(this.courses.length, route, vehicleClass, spec.rules);
        this.courses.push(course);
        byClass.set(vehicleClass.name, course);
      }
      this.byMovement.set(route.movement.id, byClass);
    }
  }

  course(movementId: string, vehicleClass: string): Course | undefined {
    return this.byMovement.get(movementId)?.get(vehicleClass);
  }

  /** Every course's index is below this. */
  get courseIndices(): number {
    return this.courses.length * GRADES.length;
  }

  courseAt(index: number): Course {
    return this.courses[Math.floor(index / GRADES.length)].graded(GRADES[index % GRADES.length]);
  }

  /** The routes that make a turn from an arm. `exit` names the arm to leave by, where a turn has several. */
  routesFor(approach: string, turn: Turn, exit?: string): Route[] {
    return this.routes.filter(
      (route) =>
        route.from.arm === approach && route.movement.turn === turn && (!exit || route.to.arm === exit),
    );
  }
}

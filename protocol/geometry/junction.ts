/** A junction's map with its routes worked out. */
import { GRADES } from '../envelope.js';
import type { JunctionSpec, Lane, Rules, Turn } from '../junction.js';
import { Course } from './course.js';
import { Crossing } from './crossing.js';
import { buildRoute, type Route } from './route.js';
import { roundedTopSpeeds, type TopSpeeds } from './top-speeds.js';

/** Once there are this many capped courses, a new vehicle's lowest top speed stands for all three, which bounds them. */
const MANY_CAPPED = 4096;

export class Junction {
  readonly rules: Rules;
  /** The least time that plans put between any two vehicles. Clock and tracking errors must fit inside it. */
  readonly leastSeparationS: number;
  readonly inbound: readonly Lane[];
  readonly routes: readonly Route[];
  readonly crossings: readonly Crossing[];
  /** Every class on every route, in the grade that the class declares. */
  readonly courses: Course[] = [];
  /** Those courses, and then the capped ones as they are made. */
  private readonly numbered: Course[];
  private readonly byCap = new Map<string, Course>();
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
    this.numbered = [...this.courses];
  }

  course(movementId: string, vehicleClass: string): Course | undefined {
    return this.byMovement.get(movementId)?.get(vehicleClass);
  }

  /** A course for a vehicle that keeps to top speeds of its own, or to none. */
  capped(course: Course, own: TopSpeeds | undefined): Course {
    const { route, vehicleClass, grade, uncapped } = course;
    const of = this.courses[Math.floor(uncapped.index / GRADES.length)];
    const keyOf = (top: TopSpeeds): string => `${of.index} ${top.approachMps} ${top.zoneMps} ${top.exitMps}`;
    let top = own && roundedTopSpeeds(own, route);
    if (top && this.byCap.size >= MANY_CAPPED && !this.byCap.has(keyOf(top))) {
      const leastMps = Math.min(top.approachMps, top.zoneMps, top.exitMps);
      top = roundedTopSpeeds({ approachMps: leastMps, zoneMps: leastMps, exitMps: leastMps }, route);
    }
    if (!top) return uncapped;
    let capped = this.byCap.get(keyOf(top));
    if (!capped) {
      capped = new Course(this.numbered.length, route, vehicleClass, this.rules, of.grade, [], { top, of });
      this.numbered.push(capped);
      this.byCap.set(keyOf(top), capped);
    }
    return capped.graded(grade);
  }

  /** The index of every course that has no cap is below this. */
  get courseIndices(): number {
    return this.courses.length * GRADES.length;
  }

  courseAt(index: number): Course {
    return this.numbered[Math.floor(index / GRADES.length)].graded(GRADES[index % GRADES.length]);
  }

  /** The routes that make a turn from an arm. `exit` names the arm to leave by, where a turn has several. */
  routesFor(approach: string, turn: Turn, exit?: string): Route[] {
    return this.routes.filter(
      (route) =>
        route.from.arm === approach && route.movement.turn === turn && (!exit || route.to.arm === exit),
    );
  }
}

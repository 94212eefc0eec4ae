/** Simulated people, and the detectors and buttons that they meet. They press, wait for the walk, and cross. */
import type { Crossing } from '../../protocol/geometry/crossing.js';
import type { Junction } from '../../protocol/geometry/junction.js';
import { wrapAngle } from '../../protocol/geometry/path.js';
import { TICK_S } from '../../protocol/limits.js';
import type { Detection } from '../../protocol/messages.js';
import { overlap, type Rectangle } from '../monitor/collisions.js';
import { PERSON_M, type Walker } from '../scenario/walkers.js';
import type { Display } from './lamps.js';
import type { Hardware, Sensed } from './roadside.js';

/** Those who wait stand with their centre this far behind the kerb. */
const BEHIND_KERB_M = PERSON_M / 2 + 0.1;
/** One who stepped out against the signal, and finds a vehicle standing in the way for this long, turns back. */
const PATIENCE_S = 2;

export interface Person {
  readonly walker: Walker;
  readonly crossing: Crossing;
  stage: 'waiting' | 'crossing' | 'returning';
  /** From the kerb where it began. */
  walkedM: number;
  /** It may be changed at any time, even to 0. */
  speedMps: number;
  /** It will step out, or has, without waiting for a walk. */
  defiant: boolean;
  /** It stepped off the kerb while the signal said walk. */
  hadWalk: boolean;
  blockedS: number;
}

export class Crowd implements Hardware {
  people: Person[] = [];
  /** Where they are after the last step. */
  bodies: Detection[] = [];
  private readonly source: Iterator<Walker>;
  private next: Walker | undefined;
  private display: Display | undefined;

  constructor(
    private readonly junction: Junction,
    walkers: Iterable<Walker>,
  ) {
    this.source = walkers[Symbol.iterator]();
    this.next = this.source.next().value as Walker | undefined;
  }

  get drained(): boolean {
    return !this.next && this.people.length === 0;
  }

  /** Puts somebody at a kerb now. */
  add(walker: Walker, defiant = false): Person | undefined {
    const crossing = this.junction.crossings.find(({ id }) => id === walker.crossingId);
    if (!crossing) return undefined;
    const { speedMps } = walker;
    const person: Person = {
      ...{ walker, crossing, speedMps, defiant },
      ...{ stage: 'waiting', walkedM: -BEHIND_KERB_M, hadWalk: false, blockedS: 0 },
    };
    this.people.push(person);
    return person;
  }

  /** Undefined puts the lamps out. */
  show(display: Display | undefined): void {
    this.display = display;
  }

  sense(): Sensed {
    const waiting = this.people.filter(({ stage, defiant }) => stage === 'waiting' && !defiant);
    return { detections: this.bodies, pressed: waiting.map(({ crossing }) => crossing.id) };
  }

  /** One tick. `timeS` is on the walkers' clock. */
  step(timeS: number, vehicles: readonly Rectangle[] = []): void {
    this.people = this.people.filter(({ walkedM, crossing }) => walkedM < crossing.lengthM + PERSON_M / 2);
    this.bodies = this.people.map((person) => bodyOf(person, this.move(person, vehicles)));
    for (
      ;
      this.next && this.next.timeS <= timeS;
      this.next = this.source.next().value as Walker | undefined
    ) {
      const person = this.add(this.next);
      if (person) this.bodies.push(bodyOf(person, 0));
    }
  }

  /** Returns its speed. Those who have the walk trust it, and do not look. */
  private move(person: Person, vehicles: readonly Rectangle[]): number {
    if (person.stage === 'waiting') {
      const shown = this.display?.walks.find(({ crossingId }) => crossingId === person.crossing.id);
      person.hadWalk = shown?.figure === 'walk';
      if (!person.hadWalk && !person.defiant) return 0;
      person.stage = 'crossing';
    }
    const stepM = (person.stage === 'crossing' ? 1 : -1) * person.speedMps * TICK_S;
    const ahead = person.hadWalk ? undefined : bodyOf({ ...person, walkedM: person.walkedM + 2 * stepM }, 0);
    if (ahead && vehicles.some((vehicle) => overlap(ahead, vehicle))) {
      person.blockedS += TICK_S;
      if (person.blockedS < PATIENCE_S) return 0;
      person.stage = person.stage === 'crossing' ? 'returning' : 'crossing';
      person.blockedS = 0;
      return 0;
    }
    person.blockedS = 0;
    person.walkedM = Math.max(-BEHIND_KERB_M, person.walkedM + stepM);
    if (person.stage === 'returning' && person.walkedM === -BEHIND_KERB_M) {
      person.stage = 'waiting';
      person.defiant = false;
    }
    return person.speedMps;
  }
}

function bodyOf({ walker, crossing, walkedM, stage }: Person, speedMps: number): Detection {
  const alongM = walker.reversed ? crossing.lengthM - walkedM : walkedM;
  const { x: xM, y: yM } = crossing.pointAt(alongM, walker.aside * (crossing.widthM / 2 - PERSON_M));
  const backward = walker.reversed !== (stage === 'returning');
  const headingRad = wrapAngle(crossing.headingRad + (backward ? Math.PI : 0));
  return { id: walker.id, kind: 'person', xM, yM, headingRad, speedMps, lengthM: PERSON_M, widthM: PERSON_M };
}

import { readFileSync } from 'node:fs';
import type { Scenario } from '../../services/scenario/schema.js';
import { Checkers } from '../../services/simulator/faults/checkers.js';
import type { SimulationEvent, SimulationOptions } from '../../services/simulator/options.js';
import { Simulation } from '../../services/simulator/simulation.js';
import type { Car } from './road.js';

export function sceneFile(name: string): Scenario {
  return JSON.parse(readFileSync(`test/safety/scenes/${name}.json`, 'utf8'));
}

export function sceneOf(...cars: Car[]): Scenario {
  const arrivals = cars.map(([id, timeS, approach, turn = 'straight', kind]) => ({
    id,
    timeS,
    approach,
    turn,
    class: kind,
  }));
  return { version: 1, demand: { arrivals } };
}

/** A Simulation under the checkers, with its events and each vehicle's hardest true braking. */
export class Drive {
  readonly run: Simulation;
  readonly checkers: Checkers;
  readonly events: SimulationEvent[] = [];
  readonly hardestBraking = new Map<string, number>();

  constructor(scenario: Scenario, options: SimulationOptions = {}) {
    this.run = new Simulation(scenario, { ...options, onEvent: (event) => this.events.push(event) });
    this.checkers = new Checkers(this.run.world);
  }

  get collisions() {
    return this.run.summary().collisions;
  }

  at(id: string) {
    return this.run.vehicles.find((vehicle) => vehicle.id === id)!;
  }

  car(id: string) {
    return this.run.world.vehicle(id)!;
  }

  troubles(id: string) {
    return this.events.flatMap((event) => (event.type === 'trouble' && event.id === id ? event.cause : []));
  }

  until(condition: () => unknown, withinS = 400) {
    const limitS = this.run.timeS + withinS;
    while (!condition()) {
      if (this.run.timeS > limitS) throw new Error(`not within ${withinS} s: ${condition}`);
      const before = this.run.vehicles;
      this.run.step();
      this.checkers.inspect();
      for (const { id, speedMps } of before) {
        const brakingMps2 = (speedMps - (this.at(id)?.speedMps ?? speedMps)) * 10;
        this.hardestBraking.set(id, Math.max(brakingMps2, this.hardestBraking.get(id) ?? 0));
      }
    }
    return this;
  }

  to(id: string, positionM: number) {
    return this.until(() => this.at(id)?.positionM >= positionM);
  }

  wait(forS: number) {
    const endS = this.run.timeS + forS;
    return this.until(() => this.run.timeS >= endS - 1e-6, forS + 1);
  }

  finish() {
    return this.until(() => this.run.world.drained && !this.checkers.busy);
  }
}

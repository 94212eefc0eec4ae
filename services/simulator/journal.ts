/** Notes what happens in a run, for its verdict and for the program that runs it. */
import type { ManagerEvent } from '../manager/events.js';
import type { Collision, Trip } from '../monitor/measures.js';
import type { VehicleEvent } from '../vehicle/events.js';
import { keptOutText, NO_ROOM_TEXT } from '../vehicle/kept-out.js';
import type { SimulationEvent, SimulationOptions } from './options.js';
import type { VirtualVehicle } from './virtual-vehicle.js';
import type { World } from './world.js';

export class Journal {
  /** When a trip last ended, or nobody was waiting. */
  progressAtS = 0;
  firstCollision: Collision | undefined;
  /** Why a policy had to be replaced, if one was. */
  policyFault: string | undefined;
  /** Real vehicles that rolled off the end of the road with a dead agent, by id. The manager cannot know. */
  readonly unmourned = new Map<string, VirtualVehicle>();
  private readonly notes = new Map<string, string>();
  private calls: (() => void)[] = [];

  constructor(
    private readonly world: World,
    private readonly listener: Pick<SimulationOptions, 'onTrip' | 'onEvent'>,
    private readonly onTrip?: (trip: Trip) => void,
  ) {
    world.measures.onTrip = (trip) => this.trip(trip);
    world.measures.onCollision = (collision) => this.collision(collision);
    world.onManagerEvent = (event) => this.managerEvent(event);
    world.onVehicleEvent = (event, vehicle) => this.vehicleEvent(event, vehicle);
  }

  /** Why vehicles could not go. */
  get warnings(): string[] {
    const { drained, managers } = this.world;
    const leaderless =
      !drained && managers.length > 0 && managers.every(({ manager }) => manager.role !== 'active');
    return [
      ...this.notes.values(),
      ...(leaderless ? ['the network is too poor for the manager to hold its lease'] : []),
    ];
  }

  /** Calls the program back. That waits for the end of a step, so that the program may change the run at once. */
  deliver(): void {
    if (this.calls.length === 0) return;
    const { calls } = this;
    this.calls = [];
    for (const call of calls) call();
  }

  private trip(trip: Trip): void {
    this.progressAtS = this.world.nowS;
    this.onTrip?.(trip);
    const { onTrip } = this.listener;
    if (!onTrip) return;
    const { name: id, course, wantedAtS, enteredAtS, endedAtS, delayS, fuelMl } = trip;
    const { from, to, movement } = course.route;
    const way = {
      approach: from.arm,
      turn: movement.turn,
      exit: to.arm,
      vehicleClass: course.vehicleClass.name,
    };
    this.calls.push(() => onTrip({ id, ...way, wantedAtS, enteredAtS, endedAtS, delayS, fuelMl }));
  }

  private collision(collision: Collision): void {
    this.firstCollision ??= collision;
    const { timeS, vins, xM, yM } = collision;
    const [a, b] = vins.map((vin) => this.world.vehicle(vin)?.name ?? vin);
    this.tell({ timeS, source: 'road', type: 'collision', ids: [a, b], xM, yM });
  }

  private managerEvent(event: ManagerEvent): void {
    if (event.type === 'policyFault')
      this.policyFault ??= `policy ${event.policy} failed and was replaced: ${event.detail}`;
    if (!this.listener.onEvent) return;
    const id = 'vin' in event ? this.world.vehicle(event.vin)?.name : undefined;
    this.tell({ timeS: this.world.nowS, source: 'manager', id, ...event });
  }

  private vehicleEvent(event: VehicleEvent, vehicle: VirtualVehicle): void {
    const { name: id } = vehicle;
    if (event.type === 'clock') {
      const error = `${event.errorS.toFixed(2)} s, over the limit of ${event.limitS} s`;
      this.notes.set(
        'clock',
        `vehicles held back because the network's delay left their clocks uncertain by ${error}`,
      );
    }
    if (event.type === 'diagnosis') this.notes.set('diagnosis', `vehicle ${id} stopped: ${event.advice}`);
    if (event.type === 'keptOut') this.notes.set('keptOut', `vehicle ${id} ${keptOutText(event)}`);
    if (event.type === 'rejected' && event.reason === 'envelope')
      this.notes.set('envelope', `vehicle ${id} is kept out of the zone: ${NO_ROOM_TEXT}`);
    if (event.type === 'left' && vehicle.dead && vehicle.real) this.unmourned.set(id, vehicle);
    if (this.listener.onEvent) this.tell({ timeS: this.world.nowS, source: 'vehicle', id, ...event });
  }

  private tell(event: SimulationEvent): void {
    const { onEvent } = this.listener;
    if (onEvent) this.calls.push(() => onEvent(event));
  }
}

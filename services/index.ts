/** The package's public interface: the simulator, a vehicle client, and the types for writing a policy or a body. */
export { simulate, Simulation } from './simulator/simulation.js';
export type {
  BodyOrder,
  RestartOptions,
  SimulatedPedestrian,
  SimulatedTrip,
  SimulatedVehicle,
  SimulationEvent,
  SimulationOptions,
} from './simulator/options.js';
export type { Summary } from './monitor/measures.js';
export type { Scenario } from './scenario/schema.js';
export type { BodyDeclaration } from '../protocol/body.js';
export { VehicleClient, type VehicleClientOptions } from './vehicle/live/client.js';
export type { TripResult } from './vehicle/live/live-vehicle.js';
export type { Body, BodyState, DriveCommand } from './vehicle/body/body.js';
export type { Placement } from './vehicle/body/scale.js';
export type { VehicleEvent } from './vehicle/events.js';
export type {
  Candidate,
  EndedTrip,
  LaneDemand,
  Policy,
  PolicyContext,
  PolicyFactory,
  Proposal,
  Timetable,
  View,
} from './manager/policies/policy.js';

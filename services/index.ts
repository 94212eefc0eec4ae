/** The package's public interface: a vehicle client, and the types for writing a policy. */
export { VehicleClient, type VehicleClientOptions } from './vehicle/live/client.js';
export type { TripResult } from './vehicle/live/live-vehicle.js';
export type { Body, BodyState, DriveCommand } from './vehicle/body/body.js';
export type { VehicleEvent } from './vehicle/events.js';
export type {
  Candidate,
  LaneDemand,
  Policy,
  PolicyContext,
  PolicyFactory,
  Proposal,
  Timetable,
  View,
} from './manager/policies/policy.js';

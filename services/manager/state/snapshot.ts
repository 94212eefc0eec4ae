/** What a manager stores so that it can carry on after a crash. Its size is bounded by the protocol's limits. */
import { createHash } from 'node:crypto';
import * as z from 'zod';
import { GRADES } from '../../../protocol/envelope.js';
import type { Junction } from '../../../protocol/geometry/junction.js';
import { Trajectory } from '../../../protocol/geometry/trajectory.js';
import { MAX_KNOTS, MAX_VEHICLES } from '../../../protocol/limits.js';
import { ordersSchema } from '../../../protocol/messages.js';
import type { Term } from './term.js';

export const SNAPSHOT_VERSION = 1;

const knot = z.object({ timeS: z.number(), positionM: z.number(), speedMps: z.number() });
const vehicle = z.object({
  vin: z.string(),
  boot: z.number().optional(),
  movementId: z.string(),
  vehicleClass: z.string(),
  ticket: z.number(),
  lastReservationId: z.int(),
  cleared: z.boolean(),
  /** Left out where they are 0 and false. */
  grade: z
    .int()
    .min(0)
    .max(GRADES.length - 1)
    .optional(),
  inherited: z.boolean().optional(),
  reservation: z
    .object({
      id: z.int(),
      padS: z.number(),
      afterVin: z.string(),
      afterId: z.int(),
      knots: z.array(knot).min(2).max(MAX_KNOTS).readonly(),
    })
    .optional(),
});

export const snapshotSchema = z.object({
  version: z.literal(SNAPSHOT_VERSION),
  /** Plans mean nothing on another junction. */
  junctionHash: z.string(),
  epoch: z.number(),
  savedAtS: z.number(),
  /** The policy that was running, and the one that the manager was started with. */
  policy: z.string(),
  startedWithPolicy: z.string(),
  held: z.boolean(),
  orders: ordersSchema.optional(),
  /** Set while the manager was itself waiting out plans that it did not know. */
  unknownUntilS: z.number().optional(),
  vehicles: z.array(vehicle).max(MAX_VEHICLES + 1),
});

export type Snapshot = z.infer<typeof snapshotSchema>;

export interface SnapshotStore {
  /** Undefined if there is none, or none that can be trusted. */
  load(): Snapshot | undefined;
  /** Durable by the time it returns. */
  save(snapshot: Snapshot): void;
}

export function hashOf(junction: Junction): string {
  return createHash('sha256').update(JSON.stringify(junction.spec)).digest('hex');
}

export function storedVehicles({ vehicles, ledger }: Term): Snapshot['vehicles'] {
  return [...vehicles.all()].map(({ vin, boot, course, ticket, lastReservationId, cleared, inherited }) => {
    const held = ledger.get(vin);
    const reservation = held && {
      id: held.id,
      padS: held.padS,
      afterVin: held.afterVin,
      afterId: held.afterId,
      knots: held.trajectory.knots,
    };
    const movementId = course.route.movement.id;
    return {
      vin,
      boot,
      movementId,
      vehicleClass: course.vehicleClass.name,
      ticket,
      lastReservationId,
      cleared,
      grade: course.grade.index || undefined,
      inherited: (inherited && lastReservationId > 0) || undefined,
      reservation,
    };
  });
}

/** The plans' times are on the clock that they were stored by, and are not trusted until each vehicle has checked it. */
export function restoreVehicles(
  term: Term,
  stored: Snapshot['vehicles'],
  complete: boolean,
  nowS: number,
): void {
  for (const {
    vin,
    boot,
    movementId,
    vehicleClass,
    ticket,
    lastReservationId,
    cleared,
    grade = 0,
    inherited: wasInherited = false,
    reservation,
  } of stored) {
    const course = term.junction.course(movementId, vehicleClass)?.graded(GRADES[grade]);
    const inherited = !complete || wasInherited;
    if (!course) continue;
    Object.assign(term.vehicles.add(vin, boot, course, ticket, nowS), {
      lastReservationId,
      cleared,
      inherited,
    });
    if (!reservation) continue;
    const { knots, ...terms } = reservation;
    term.ledger.restore({ ...terms, vin, course, ticket, trajectory: new Trajectory(knots) });
  }
}

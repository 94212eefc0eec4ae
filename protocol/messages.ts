/** The messages of paim.proto as validated objects. The .proto documents each field. */
import * as z from 'zod';
import { junctionSchema } from './junction.js';
import {
  ID_PATTERN,
  MAX_CROSSINGS,
  MAX_DEMAND_SCALE,
  MAX_DETECTIONS,
  MAX_MOVEMENTS,
  MAX_KNOTS,
  MAX_LANES,
  MAX_OBSTACLES,
  MAX_PLATOON_SIZE,
  MAX_VEHICLES,
} from './limits.js';

const id = z.string().regex(ID_PATTERN);
const idOrNone = z.union([z.literal(''), id]);
const label = z.string().min(1).max(200);
const text = z.string().max(2000);
const count = z.int().min(0);
const reservationId = count.max(2 ** 31);
const time = z.number().min(-1e11).max(1e11);
const position = z.number().min(-2500).max(2500);
const coordinate = z.number().min(-2e5).max(2e5);
const speed = z.number().min(0).max(70);
const acceleration = z.number().min(-15).max(15);
const size = { lengthM: z.number().min(0.5).max(25), widthM: z.number().min(0.2).max(3) };

const trouble = z.enum(['broken', 'slow', 'runaway', 'astray', 'sensor', 'hazard', 'predecessor']);
const tolerance = z.number().min(0).max(100);
const topSpeed = speed.min(1);

const brakes = z.object({
  lagS: z.number().min(0).max(10),
  sureMps2: z.number().min(0.1).max(15),
  hardestMps2: z.number().min(0.1).max(30),
  blind: z.boolean(),
});

const header = z.object({ sender: id, boot: count, seq: count, timeS: time });
const member = z.object({ vin: id, movementId: label, vehicleClass: label, ...size });
const knot = z.object({ timeS: time, positionM: position, speedMps: speed });
const plan = z.object({
  vin: id,
  reservationId: reservationId.min(1),
  afterVin: idOrNone,
  afterReservationId: reservationId,
  clockToleranceS: z.number().min(0).max(10),
  knots: z
    .array(knot)
    .min(2)
    .max(MAX_KNOTS)
    .refine(
      (knots) => knots.every((next, i) => i === 0 || next.timeS > knots[i - 1].timeS),
      'times must rise',
    ),
});
const head = z.object({
  movementId: label,
  aspect: z.enum(['red', 'yellow', 'green', 'permitted']),
  greenInS: z.number().min(0).max(600).optional(),
});
const walk = z.object({ crossingId: label, figure: z.enum(['dontWalk', 'walk', 'clear']) });
const shown = { heads: z.array(head).max(MAX_MOVEMENTS), walks: z.array(walk).max(MAX_CROSSINGS) };
const detection = z.object({
  id: label,
  kind: z.enum(['person', 'vehicle']),
  xM: coordinate,
  yM: coordinate,
  headingRad: z.number().min(-7).max(7),
  speedMps: speed,
  lengthM: z.number().min(0.1).max(40),
  widthM: z.number().min(0.1).max(10),
  laneId: label.optional(),
  positionM: position.optional(),
  equipped: z.boolean().optional(),
});
export const blockageSchema = z.object({
  id: label,
  xM: coordinate,
  yM: coordinate,
  headingRad: z.number().min(-7).max(7),
  lengthM: z.number().positive().max(2000),
  widthM: z.number().positive().max(2000),
  laneId: label.optional(),
});
const obstacles = z.array(blockageSchema).max(MAX_OBSTACLES);
const revision = count.max(2 ** 50);
export const ordersSchema = z.object({ revision, stopped: z.boolean(), obstacles });
const status = z.object({
  policy: label,
  policies: z.array(label).max(64),
  policyFault: text,
  held: z.boolean(),
  exclusive: z.boolean(),
  recoveringS: z.number().min(0),
  queues: z.array(z.object({ laneId: label, waiting: count })).max(MAX_LANES),
  reservations: z
    .array(z.object({ vin: id, movementId: label, entryS: time, exitS: time, committed: z.boolean() }))
    .max(MAX_VEHICLES),
  unheard: z.array(id).max(MAX_VEHICLES),
  stranded: z.array(id).max(MAX_VEHICLES),
  offPlan: z
    .array(z.object({ vin: id, cause: trouble }))
    .max(MAX_VEHICLES)
    .optional(),
  widened: z.array(id).max(MAX_VEHICLES).optional(),
  keptOut: z.array(id).max(MAX_VEHICLES).optional(),
  heads: shown.heads.optional(),
  roadsideSilent: z.boolean().optional(),
  unprotected: z.array(id).max(MAX_VEHICLES).optional(),
  stopped: z.boolean().optional(),
  obstacles: obstacles.optional(),
  parked: z.array(id).max(MAX_VEHICLES).optional(),
  waits: z
    .array(z.object({ vin: id, losses: z.array(z.object({ cause: label, id: text, forS: time })).max(16) }))
    .max(MAX_VEHICLES)
    .optional(),
});
const request = {
  positionM: position,
  speedMps: speed,
  accelerationMps2: acceleration,
  arrivalS: time,
  members: z.array(member).min(1).max(MAX_PLATOON_SIZE),
  withdrawId: reservationId,
};
/** Not on the wire: the codec takes it from the topic, so that a follower can tell its leader's mail from its own. */
const addressed = { recipient: id };
const rosterEntries = z.array(z.object({ vin: id, laneId: label, onRoad: z.boolean() })).max(MAX_VEHICLES);
const demandScale = z.number().min(0).max(MAX_DEMAND_SCALE);

function message<Type extends string, Shape extends z.ZodRawShape>(
  type: Type,
  shape: Shape,
): z.ZodObject<typeof header.shape & { type: z.ZodLiteral<Type> } & Shape> {
  return z.object({ ...header.shape, type: z.literal(type), ...shape });
}

export const messageSchema = z.discriminatedUnion('type', [
  message('request', request),
  message('changeRequest', request),
  message('vehicleAcknowledge', {
    acknowledgedSeq: count,
    declinedId: reservationId.max(2 ** 30).optional(),
    stopByM: position.optional(),
  }),
  message('done', { reservationId, left: z.boolean().optional() }),
  message('join', { movementId: label, vehicleClass: label, epoch: count }),
  message('ping', { sentAtS: time }),
  message('managerAcknowledge', { ...addressed, acknowledgedSeq: count }),
  message('confirm', { ...addressed, plans: z.array(plan).min(1).max(MAX_PLATOON_SIZE) }),
  message('reject', {
    ...addressed,
    reason: z.enum([
      'wait',
      'held',
      'recovering',
      'blocked',
      'clock',
      'released',
      'hazard',
      'tooLate',
      'duplicateVin',
      'invalid',
      'envelope',
    ]),
    expectedEntryS: time,
    reservationId,
    obstacleM: position.optional(),
    latestStopM: position.optional(),
  }),
  message('place', {
    ...addressed,
    ticket: count.min(1),
    predecessorVin: idOrNone,
    waitLineM: position,
    tripBoot: count.optional(),
    exitAheadVin: idOrNone.optional(),
  }),
  message('pong', { ...addressed, sentAtS: time }),
  message('authority', {
    ...addressed,
    untilM: position,
    stateSeq: count,
    droppedId: reservationId,
    lateS: tolerance,
    spareS: tolerance,
    stopM: position.optional(),
    heldBy: id.optional(),
  }),
  message('state', {
    name: z.string().max(200),
    movementId: label,
    vehicleClass: label,
    phase: z.enum([
      'outside',
      'approaching',
      'waiting',
      'confirmed',
      'crossing',
      'leaving',
      'left',
      'broken',
    ]),
    xM: coordinate,
    yM: coordinate,
    headingRad: z.number().min(-7).max(7),
    speedMps: speed,
    accelerationMps2: acceleration,
    positionM: position,
    ...size,
    wantedAtS: time,
    ticket: count.min(1).max(2 ** 50),
    predecessorVin: idOrNone,
    leaderVin: id,
    followers: z.array(id).max(MAX_PLATOON_SIZE - 1),
    reservationId: reservationId.max(2 ** 30),
    committed: z.boolean(),
    declinedId: reservationId.max(2 ** 30),
    clockErrorS: z.number().min(0),
    epoch: count.optional(),
    envelope: z
      .object({
        lagS: tolerance,
        alongM: tolerance,
        acrossM: tolerance,
        brakeLimitMps2: tolerance.optional(),
        lateralMps2: tolerance.optional(),
        biasM: tolerance.optional(),
      })
      .optional(),
    trouble: trouble.optional(),
    doubtM: tolerance.optional(),
    authorityM: position.optional(),
    brakes: brakes.optional(),
    lateS: tolerance.optional(),
    doubtAheadM: tolerance.optional(),
    reckoned: z.boolean().optional(),
    sinceBoot: count.optional(),
    parked: z.boolean().optional(),
    topSpeeds: z.object({ approachMps: topSpeed, zoneMps: topSpeed, exitMps: topSpeed }).optional(),
    stopByM: position.optional(),
    exitAheadVin: idOrNone.optional(),
  }),
  message('follow', { member, predecessorVin: idOrNone, leaving: z.boolean() }),
  message('map', {
    junction: junctionSchema,
    realVehicles: rosterEntries.optional(),
    fleets: z.array(id).max(MAX_VEHICLES).optional(),
  }),
  message('heartbeat', { role: z.enum(['standby', 'claiming', 'active']) }),
  message('command', {
    action: z.enum(['status', 'setPolicy', 'hold', 'resume', 'clear', 'block']),
    argument: z.string().max(200),
    obstacle: blockageSchema.optional(),
  }),
  message('stop', { revision }),
  message('orders', ordersSchema.shape),
  message('reply', { commandSender: id, commandSeq: count, ok: z.boolean(), detail: text, status }),
  message('status', status.shape),
  message('roster', {
    issued: count,
    vehicles: rosterEntries,
    backlog: count,
    demandScale,
    exhausted: z.boolean().optional(),
  }),
  message('demand', { scale: demandScale }),
  message('signals', { ...shown, unitBoot: count, sentAtS: time }),
  message('report', {
    ...shown,
    sentAtS: time,
    epoch: count,
    heardS: time,
    presses: z.array(z.object({ crossingId: label, waitedS: z.number().min(0).max(1e9) })).max(MAX_CROSSINGS),
    detections: z.array(detection).max(MAX_DETECTIONS),
  }),
]);

export type Header = z.infer<typeof header>;
export type Brakes = z.infer<typeof brakes>;
export type Member = z.infer<typeof member>;
export type Knot = z.infer<typeof knot>;
export type Plan = z.infer<typeof plan>;
export type RosterEntry = z.infer<typeof rosterEntries>[number];
export type Status = z.infer<typeof status>;
export type Blockage = z.infer<typeof blockageSchema>;
export type Orders = z.infer<typeof ordersSchema>;
export type Message = z.infer<typeof messageSchema>;
export type MessageType = Message['type'];
export type MessageOf<Type extends MessageType> = Extract<Message, { type: Type }>;
/** A message before its sender stamps it. */
export type Unstamped<M = Message> = M extends Message ? Omit<M, keyof Header> : never;
export type State = MessageOf<'state'>;
export type Phase = State['phase'];
export type Reason = MessageOf<'reject'>['reason'];
export type Role = MessageOf<'heartbeat'>['role'];
export type Trouble = z.infer<typeof trouble>;
export type Head = z.infer<typeof head>;
export type Aspect = Head['aspect'];
export type Walk = z.infer<typeof walk>;
export type Figure = Walk['figure'];
export type Detection = z.infer<typeof detection>;

/** The fields of a layout: a junction described by its arms and lane arrows, with no coordinates. */
import * as z from 'zod';
import { slopeSchema, TURNS } from '../../../protocol/junction.js';
import { InputError } from '../../runtime/errors.js';

export const MAX_ARM_LANES = 8;

const armName = z.string().min(1).max(60);
const turn = z.enum(TURNS);
const speedLimit = z.number().min(1).max(45);
/** What a lane needs depends on the rules and the classes, and is checked with them. */
const length = z.number().min(1).max(2000);
const stopLine = z.number().min(3).max(90);

const arrow = z.union([turn, z.strictObject({ turn, exit: armName })], {
  error: `must be one of ${TURNS.join(', ')}, or { "turn": ..., "exit": ARM }`,
});

const arm = z.strictObject({
  name: armName,
  bearingDeg: z
    .number()
    .min(0)
    .max(360)
    .optional()
    .describe('From the centre out along the arm, clockwise from north. A compass name implies it.'),
  lanes: z
    .array(z.array(arrow).min(1).max(8))
    .max(MAX_ARM_LANES)
    .optional()
    .describe("Each inbound lane's turns, from the driver's left. Default: one lane for all but U-turns."),
  exitLanes: z
    .int()
    .min(0)
    .max(MAX_ARM_LANES)
    .optional()
    .describe('Outbound lanes. Default: as many as the widest stream that leaves by this arm.'),
  medianM: z.number().min(0).max(30).optional().describe('The gap between inbound and outbound lanes.'),
  speedLimitMps: speedLimit.optional(),
  approachM: length.optional().describe("The length of this arm's inbound lanes."),
  stopLineM: stopLine.optional(),
  slopePercent: slopeSchema
    .optional()
    .describe('The rise toward the junction. Those who leave by the arm go the other way.'),
  crossing: z
    .union([z.boolean(), z.strictObject({ widthM: z.number().min(1.5).max(10) })], {
      error: 'must be true, false or { "widthM": ... }',
    })
    .optional()
    .describe('A crossing for people, just inside the stop line. It is 3 m wide by default.'),
});

export const layoutFields = z.strictObject({
  arms: z
    .array(arm)
    .min(3)
    .max(6)
    .default(() => ['north', 'east', 'south', 'west'].map((name) => ({ name }))),
  leftHandTraffic: z.boolean().default(false),
  laneWidthM: z.number().min(2.5).max(6).default(3.5),
  speedLimitMps: speedLimit.default(13.41),
  approachM: length.default(300).describe('The length of the inbound lanes.'),
  exitM: length.default(100).describe('The length of the outbound lanes.'),
  stopLineM: stopLine
    .optional()
    .describe('From the centre to the stop lines. Default: clear of the other arms, and at least 10.'),
});

/** As a user writes it. */
export type Layout = z.input<typeof layoutFields>;
export type FullLayout = z.output<typeof layoutFields>;
export type Arrow = z.output<typeof arrow>;

/** A layout that cannot be built. */
export class LayoutError extends InputError {
  constructor(
    readonly path: (string | number)[],
    readonly reason: string,
  ) {
    super(`${z.core.toDotPath(path)}: ${reason}`);
  }
}

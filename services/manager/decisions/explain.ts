/** Tells one vehicle's trip from a decisions file. */
import * as z from 'zod';
import { lossText } from '../../../protocol/losses.js';
import { TROUBLE_TEXT } from '../../../protocol/trouble.js';
import { dropOldest } from '../../runtime/bounded.js';
import { InputError } from '../../runtime/errors.js';
import { excerpt, listed, quoted } from '../../scenario/files/wording.js';
import { DECISIONS_VERSION } from './log.js';

const GRANTS_KEPT = 50_000;
const MOST_LINES = 10_000;
/** A live manager's clock is Unix time, and a simulation's starts near 0. */
const UNIX_FROM_S = 1e9;
/** Less than this between a trip's delay and its losses is rounding. */
const LEAST_REST_S = 0.25;

const at = { timeS: z.number().min(-1e11).max(1e11), id: z.string() };
const atJunction = { ...at, junction: z.string() };
const grantSchema = z.object({
  type: z.literal('grant'),
  ...atJunction,
  vin: z.string().optional(),
  slotS: at.timeS,
  earliestS: at.timeS,
  waitedFor: z.string(),
  losses: z.array(z.object({ cause: z.string(), id: z.string(), forS: z.number() })).default([]),
});
const lineSchema = z.discriminatedUnion('type', [
  grantSchema,
  z.object({ type: z.literal('release'), ...atJunction }),
  z.object({ type: z.literal('offPlan'), ...atJunction, cause: z.string() }),
  z.object({ type: z.literal('takeover'), ...atJunction, delayS: z.number().optional() }),
  z.object({ type: z.literal('handback'), ...atJunction, reason: z.string().optional() }),
  z.object({ type: z.literal('noAgent'), ...atJunction, reason: z.string().optional() }),
  z.object({
    type: z.literal('trip'),
    ...at,
    delayS: z.number(),
    automated: z.boolean().optional(),
    reason: z.string().optional(),
  }),
]);
const TOLD: readonly unknown[] = lineSchema.options.map(({ shape }) => shape.type.value);

type Line = z.infer<typeof lineSchema>;
type Grant = z.infer<typeof grantSchema>;

function timeText(timeS: number): string {
  return timeS < UNIX_FROM_S ? `${timeS.toFixed(1)} s` : new Date(timeS * 1000).toISOString();
}

/** Whether two grants are for one crossing. A real vehicle may make many trips under one VIN. */
function isSameCrossing(a: Grant, b: Line): boolean {
  return (
    b.type === 'grant' &&
    a.junction === b.junction &&
    a.vin === b.vin &&
    Math.abs(a.earliestS - b.earliestS) < 1
  );
}

export class Explainer {
  private readonly lines: Line[] = [];
  /** By junction and id, each vehicle's latest grant, and for ours the first vehicle of the queue that it was in. */
  private readonly grants = new Map<string, Grant>();
  private readonly queueHeads = new Map<Grant, Grant>();
  private readonly someIds = new Set<string>();
  private known = false;

  constructor(private readonly id: string) {}

  /** Takes each parsed line in turn. Lines of other types, which a later release may add, are passed over. */
  read(parsed: unknown): void {
    const { type, version } = (parsed ?? {}) as { type?: unknown; version?: unknown };
    if (typeof type !== 'string') throw new InputError('has no "type", so this is no decisions file');
    if (type === 'header' && version !== DECISIONS_VERSION)
      throw new InputError(
        `says version ${excerpt(JSON.stringify(version ?? null), 20)}, and this release reads ${DECISIONS_VERSION}`,
      );
    this.known ||= type === 'header' || type === 'grant';
    if (!TOLD.includes(type)) return;
    const { data: line, error } = lineSchema.safeParse(parsed);
    if (!line) throw new InputError(`has a faulty "${error.issues[0].path.join('.')}"`);
    if (this.someIds.size < 3) this.someIds.add(line.id);
    if (line.id === this.id && this.lines.push(line) > MOST_LINES) this.lines.shift();
    if (line.type !== 'grant') return;
    const key = `${line.junction}/${line.id}`;
    this.grants.delete(key);
    this.grants.set(key, line);
    dropOldest(this.grants, GRANTS_KEPT);
    if (line.id === this.id) this.queueHeads.set(line, this.headOf(line));
  }

  story(): string[] {
    const { id, lines } = this;
    if (!this.known) throw new InputError('is no decisions file; write one with --decisions');
    if (lines.length === 0) {
      const some = this.someIds.size > 0 ? `; its ids are like ${listed(this.someIds)}` : '';
      throw new InputError(`says nothing of a vehicle ${quoted(id)}${some}`);
    }
    const final = lines.filter(
      (line, i): line is Grant =>
        line.type === 'grant' && !lines.slice(i + 1).some((later) => isSameCrossing(line, later)),
    );
    const plannedS = final.reduce((sum, { slotS, earliestS }) => sum + Math.max(0, slotS - earliestS), 0);
    const trip = lines.findLast((line) => line.type === 'trip');
    const restS = trip ? trip.delayS - plannedS : 0;
    const headline = trip
      ? `${id} lost ${Math.max(0, trip.delayS).toFixed(1)} s on its trip, which ended at ${timeText(trip.timeS)}.`
      : final.length > 0
        ? `${id} lost ${plannedS.toFixed(1)} s before the stop line.`
        : `${id} was never given a plan.`;
    const rest = `The other ${restS.toFixed(1)} s were lost ${trip?.automated ? 'while SUMO drove it' : 'off its plan, or past the line'}.`;
    return [
      headline,
      ...lines.flatMap((line) => this.tell(line, final)),
      ...(restS >= LEAST_REST_S && final.length > 0 ? [rest] : []),
    ];
  }

  private headOf(grant: Grant): Grant {
    const seen = new Set([grant]);
    for (let head = grant; ;) {
      const queued = head.losses.some(({ cause, id }) => cause === 'ahead' && id === head.waitedFor);
      const ahead = queued ? this.grants.get(`${head.junction}/${head.waitedFor}`) : undefined;
      if (!ahead || seen.has(ahead)) return head;
      seen.add((head = ahead));
    }
  }

  private tell(line: Line, final: readonly Grant[]): string[] {
    if (line.type === 'trip')
      return line.automated === false
        ? [`SUMO drove it all the way: ${line.reason ?? 'it is not automated'}.`]
        : [];
    const when = `At ${timeText(line.timeS)}, junction ${line.junction}`;
    const why = 'reason' in line && line.reason ? `: ${line.reason}.` : '.';
    switch (line.type) {
      case 'takeover': {
        const soFar = line.delayS === undefined ? '' : ` It had lost ${line.delayS.toFixed(1)} s by then.`;
        return [`${when} took it over from SUMO.${soFar}`];
      }
      case 'handback':
        return [`${when} handed it back to SUMO${why}`];
      case 'noAgent':
        return [`${when} gave it no agent${why}`];
      case 'release':
        return [`${when} took its plan back.`];
      case 'offPlan': {
        const texts: Record<string, string> = TROUBLE_TEXT;
        return [
          `${when} saw it leave its plan: ${Object.hasOwn(texts, line.cause) ? texts[line.cause] : line.cause}.`,
        ];
      }
      case 'grant':
        return final.includes(line)
          ? this.tellGrant(when, line)
          : [`${when} gave it a slot at ${timeText(line.slotS)}.`];
    }
  }

  private tellGrant(when: string, grant: Grant): string[] {
    const { slotS, earliestS, waitedFor, losses } = grant;
    const slot = `${when} gave it a slot at ${timeText(slotS)}`;
    if (waitedFor === 'none') return [`${slot}, as on an empty road.`];
    const setter = losses.some(({ cause, id }) => !id && cause === waitedFor) ? '' : `, set by ${waitedFor}`;
    const head = this.queueHeads.get(grant) ?? grant;
    const [cause] = head === grant ? [] : head.losses;
    return [
      `${slot}${setter}. That is ${(slotS - earliestS).toFixed(1)} s later than on an empty road. It lost`,
      ...losses.map((loss) => `  ${lossText(loss)}`),
      ...(cause ? [`At the front of its queue, ${head.id} lost ${lossText(cause)}.`] : []),
    ];
  }
}

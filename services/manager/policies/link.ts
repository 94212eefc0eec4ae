/**
 * The policy link: a policy in another process is asked with one line of JSON, and answers with one. A simulation
 * waits for the answer. A live manager goes on, and uses the answer in a later round.
 */
import { excerpt } from '../../scenario/files/wording.js';
import { horizon } from './horizon.js';
import type { Candidate, EndedTrip, LaneDemand, Policy, PolicyContext, Proposal, View } from './policy.js';
import type { PatientPolicy } from './running-policy.js';

/** Live. A Confirm is due 2 s before its vehicle would have to brake, so an answer this late still costs nothing. */
const ANSWER_WITHIN_S = 1;
/** Live, the first answer may take this long, since the policy may have libraries to load. */
const START_WITHIN_S = 10;
/** A manager that was itself paused must look this often before it calls an answer late. */
const LEAST_LOOKS = 5;

/** The scheduler's candidates carry more, which is its own business. */
// prettier-ignore
const CANDIDATE_FIELDS: readonly (keyof Candidate)[] = [
  'vin', 'id', 'platoon', 'lane', 'arm', 'turn', 'movement', 'exitLane', 'vehicleClass', 'priority',
  'distanceM', 'speedMps', 'idealS', 'earliestS', 'zoneS',
];

/** The policy's end of the link. `answer` and `poll` throw once the policy has failed. */
export interface Channel {
  ask(line: string): void;
  /** Waits for as long as it takes. */
  answer(): string;
  poll(): string | undefined;
  close(): void;
}

/** A view as plain data. `freeS` and `lagsS` stand in for its functions. */
export function plainView(view: View, demand: readonly LaneDemand[]): object {
  const { nowS, junction, trips, drivers, lamps, crossings, people, exits } = view;
  const timetable = view.timetable();
  const all = view.lanes.flat();
  let index = 0;
  const lanes = view.lanes.map((lane) =>
    lane.map((candidate) => ({
      ...Object.fromEntries(CANDIDATE_FIELDS.map((field) => [field, candidate[field]])),
      index: index++,
      freeS: timetable.firstFit(candidate),
    })),
  );
  // JSON has no -Infinity, and writes null for it.
  const lagsS = all.map((first) => all.map((second) => view.lagS(first, second)));
  return { nowS, junction, lanes, lagsS, trips, drivers, lamps, crossings, people, exits, demand };
}

/** Other languages write null for a time that they leave out. The scheduler checks the values. */
export function proposalsIn(answer: unknown): Proposal[] {
  const { proposals } = (answer ?? {}) as { proposals?: unknown };
  if (!Array.isArray(proposals) || proposals.some((proposal) => typeof proposal?.vin !== 'string'))
    throw new Error(
      `it answered ${excerpt(JSON.stringify(answer), 120)}, which is not {"proposals": [{"vin": "..."}]}`,
    );
  return (proposals as Proposal[]).map(({ vin, atS, notBeforeS, latestS }) => ({
    vin,
    atS: atS ?? undefined,
    notBeforeS: notBeforeS ?? undefined,
    latestS: latestS ?? undefined,
  }));
}

function parsed(line: string): Proposal[] {
  let answer: unknown;
  try {
    answer = JSON.parse(line);
  } catch {
    throw new Error(`it wrote "${excerpt(line, 120)}", which is not JSON; print anything else to stderr`);
  }
  return proposalsIn(answer);
}

export function awaitedPolicy(channel: Channel, context: PolicyContext): Policy {
  const demand = context.demand();
  return {
    schedule(view) {
      channel.ask(JSON.stringify({ view: plainView(view, demand) }));
      return parsed(channel.answer());
    },
    close: () => channel.close(),
  };
}

function vinsOf({ lanes }: View): string[][] {
  return lanes.map((lane) => lane.map(({ vin }) => vin));
}

/** The proposals that take each lane from its front. `onStray` hears of the others. */
function inLaneOrder(
  proposals: readonly Proposal[],
  lanes: readonly (readonly string[])[],
  onStray?: (vin: string) => void,
): Proposal[] {
  const fronts = new Map(lanes.map((lane) => [lane[0], lane.slice(1)]));
  return proposals.filter(({ vin }) => {
    const behind = fronts.get(vin);
    if (!behind) return onStray?.(vin);
    fronts.delete(vin);
    if (behind.length > 0) fronts.set(behind[0], behind.slice(1));
    return true;
  });
}

/** Each answer is used once, in the first round after it has come, and for the vehicles that are still candidates. */
export class PolledPolicy implements PatientPolicy {
  private asked: { atS: number; lanes: string[][]; looks: number } | undefined;
  private trips: EndedTrip[] = [];
  private readonly demand: readonly LaneDemand[];
  /** Keeps the traffic moving if the policy is slow to start. */
  private standIn: Policy | undefined = horizon();

  constructor(
    private readonly channel: Channel,
    context: PolicyContext,
  ) {
    this.demand = context.demand();
  }

  get thinking(): boolean {
    return this.asked !== undefined;
  }

  schedule(view: View): readonly Proposal[] {
    const { asked } = this;
    this.trips.push(...view.trips);
    const line = this.channel.poll();
    if (!asked) {
      this.ask(view);
      return [];
    }
    if (line === undefined) return this.meanwhile(view, view.nowS - asked.atS, ++asked.looks);
    this.asked = this.standIn = undefined;
    const proposals = inLaneOrder(parsed(line), asked.lanes, (vin) => {
      throw new Error(`it proposed ${excerpt(vin)}, which is not the next candidate of any lane`);
    });
    const [lanes, known] = [vinsOf(view), new Set(asked.lanes.flat())];
    if (lanes.flat().some((vin) => !known.has(vin))) this.ask(view);
    // A slot that was free when the policy was asked may have passed since.
    return inLaneOrder(proposals, lanes).map(({ atS, ...proposal }) => ({
      ...proposal,
      notBeforeS: atS ?? proposal.notBeforeS,
    }));
  }

  close(): void {
    this.channel.close();
  }

  private ask(view: View): void {
    this.channel.ask(JSON.stringify({ view: plainView({ ...view, trips: this.trips }, this.demand) }));
    this.asked = { atS: view.nowS, lanes: vinsOf(view), looks: 0 };
    this.trips = [];
  }

  private meanwhile(view: View, waitedS: number, looks: number): readonly Proposal[] {
    const limitS = this.standIn ? START_WITHIN_S : ANSWER_WITHIN_S;
    if (waitedS > limitS && looks >= LEAST_LOOKS) throw new Error(`it gave no answer within ${limitS} s`);
    return waitedS > ANSWER_WITHIN_S ? (this.standIn?.schedule(view) ?? []) : [];
  }
}

/** The ways through a junction, by the names that demand uses. */
import type { JunctionSpec, Turn } from '../../protocol/junction.js';
import { InputError } from '../runtime/errors.js';
import { hint, listed, quoted } from './files/wording.js';
import { inCaseOf } from './letter-case.js';

export interface Trip {
  readonly approach: string;
  readonly turn: Turn;
  readonly exit?: string;
}

export class Trips {
  /** The number of inbound lanes that lead somewhere, by arm. */
  readonly lanes = new Map<string, number>();
  private readonly exits = new Map<string, Map<Turn, Set<string>>>();
  private readonly known = new Map<string, Trip>();

  constructor({ lanes, movements }: Pick<JunctionSpec, 'lanes' | 'movements'>) {
    const armOf = new Map(lanes.map((lane) => [lane.id, lane.arm]));
    for (const { id, arm } of lanes) {
      const leaving = movements.filter((movement) => movement.fromLane === id);
      if (leaving.length === 0) continue;
      this.lanes.set(arm, (this.lanes.get(arm) ?? 0) + 1);
      const byTurn = this.exits.get(arm) ?? new Map<Turn, Set<string>>();
      this.exits.set(arm, byTurn);
      for (const { turn, toLane } of leaving) {
        byTurn.set(turn, (byTurn.get(turn) ?? new Set<string>()).add(armOf.get(toLane) as string));
      }
    }
  }

  turnsFrom(approach: string): Turn[] {
    const byTurn = this.exits.get(approach);
    if (byTurn) return [...byTurn.keys()];
    throw new InputError(
      `no traffic enters by an arm ${quoted(approach)}; ${hint(approach, this.lanes.keys())}`,
    );
  }

  exitsFor(approach: string, turn: Turn): string[] {
    const exits = this.exits.get(approach)?.get(turn);
    if (exits) return [...exits];
    const turns = listed(this.turnsFrom(approach));
    throw new InputError(`arm ${quoted(approach)} has no lane for "${turn}"; its turns are ${turns}`);
  }

  /** An arm's name in the junction's own letter case. Throws unless traffic enters by it. */
  properArm(written: string): string {
    const approach = inCaseOf(written, [...this.lanes.keys()]);
    this.turnsFrom(approach);
    return approach;
  }

  /** A trip in the junction's own letter case, the same object each time. Throws unless it has a route. */
  proper(trip: Trip): Trip {
    const key = `${trip.turn}\n${trip.approach}\n${trip.exit ?? ''}`;
    let found = this.known.get(key);
    if (!found) this.known.set(key, (found = this.find(trip)));
    return found;
  }

  private find(trip: Trip): Trip {
    const { turn } = trip;
    const approach = this.properArm(trip.approach);
    const exits = this.exitsFor(approach, turn);
    if (trip.exit === undefined) return { approach, turn };
    const exit = inCaseOf(trip.exit, exits);
    if (exits.includes(exit)) return { approach, turn, exit };
    throw new InputError(
      `"${turn}" from ${quoted(approach)} leads to ${listed(exits)}, not to ${quoted(exit)}`,
    );
  }
}

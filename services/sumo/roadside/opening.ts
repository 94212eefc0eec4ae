/** A run from a saved state begins with traffic on its way through a green. It gets a yellow and an all-red first. */
import type { Site } from '../road/site.js';
import { DOMAIN, VARIABLE, type Traci } from '../traci/traci.js';
import type { Traffic } from '../traci/traffic.js';

const YELLOW_S = 5;
/** A vehicle that is inside a junction for longer than this is left to the manager, as any driver there is. */
const LONGEST_S = 20;

export class Opening {
  private readonly states = new Map<string, string>();
  private readonly insideIds: ReadonlySet<string>;
  private beganS: number | undefined;
  private over = false;

  constructor(
    private readonly traci: Traci,
    private readonly traffic: Traffic,
    sites: readonly Site[],
  ) {
    const ways = sites.flatMap((site) => site.ways);
    this.insideIds = new Set(ways.flatMap(({ inside }) => inside.map(({ id }) => id)));
    for (const id of new Set(ways.flatMap(({ head }) => head?.signalId ?? [])))
      traci.get(DOMAIN.signal, VARIABLE.signalState, id, ([state]) => this.states.set(id, state as string));
  }

  /** Before each step. Whether the junctions are now the managers'. */
  tick(): boolean {
    if (this.over) return true;
    const { timeS, vehicles } = this.traffic;
    if (this.beganS === undefined && vehicles.size === 0) return (this.over = true);
    const forS = timeS - (this.beganS ??= timeS);
    for (const [id, state] of this.states)
      this.traci.set(
        DOMAIN.signal,
        VARIABLE.signalState,
        id,
        state.replace(/[^ru]/g, forS < YELLOW_S ? 'y' : 'r').replaceAll('u', 'r'),
      );
    const clear = [...vehicles.values()].every(
      ({ laneId, tail }) => !this.insideIds.has(tail?.laneId ?? '') && !this.insideIds.has(laneId),
    );
    return (this.over = forS >= LONGEST_S || (forS >= YELLOW_S && clear));
  }
}

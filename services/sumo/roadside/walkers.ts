/** SUMO's pedestrians: who waits at a managed crossing, who is on one, and how long they had to wait. */
import type { Point } from '../../../protocol/junction.js';
import { DOMAIN, VARIABLE, type Traci, type Value } from '../traci/traci.js';

const STANDING_MPS = 0.1;

export interface Walker extends Point {
  readonly id: string;
  readonly edgeId: string;
  readonly nextEdgeId: string;
  readonly speedMps: number;
  readonly headingRad: number;
  /** Since when they have stood at the kerb. */
  readonly waitingSinceS: number;
}

export class Walkers {
  readonly waits = { count: 0, sumS: 0, maxS: 0 };
  private readonly walkers = new Map<string, Walker | undefined>();
  private nowS = 0;

  /** `crossingIds` are the edges of the managed crossings. With none, nobody is looked at. */
  constructor(
    private readonly traci: Traci,
    private readonly crossingIds: ReadonlySet<string>,
  ) {
    traci.listen(DOMAIN.person, (id, values) => this.hear(id, values));
  }

  /** Gives those who are on a crossing, or about to step onto one. */
  tick(nowS: number): Walker[] {
    const { crossingIds } = this;
    this.nowS = nowS;
    if (crossingIds.size > 0)
      this.traci.get(DOMAIN.person, VARIABLE.ids, '', ([ids]) => this.hearAll(ids as string[]));
    const near: Walker[] = [];
    for (const walker of this.walkers.values())
      if (walker && (crossingIds.has(walker.edgeId) || crossingIds.has(walker.nextEdgeId))) near.push(walker);
    return near;
  }

  private hearAll(ids: readonly string[]): void {
    const { edge, nextEdge, position, speed, angle } = VARIABLE;
    const present = new Set(ids);
    for (const id of this.walkers.keys()) if (!present.has(id)) this.walkers.delete(id);
    for (const id of ids) {
      if (this.walkers.has(id)) continue;
      this.walkers.set(id, undefined);
      this.traci.subscribe(DOMAIN.person, id, [edge, nextEdge, position, speed, angle]);
    }
  }

  private hear(id: string, values: Value[]): void {
    const { crossingIds, waits, nowS } = this;
    const [edgeId, nextEdgeId, { x, y }, speedMps, degrees] = values as [
      string,
      string,
      Point,
      number,
      number,
    ];
    const last = this.walkers.get(id);
    const sinceS = last?.waitingSinceS ?? Infinity;
    if (crossingIds.has(edgeId) && last?.edgeId !== edgeId) {
      const waitS = Math.max(0, nowS - sinceS);
      waits.count++;
      waits.sumS += waitS;
      waits.maxS = Math.max(waits.maxS, waitS);
    }
    const atKerb = crossingIds.has(nextEdgeId);
    const waitingSinceS = atKerb ? Math.min(sinceS, speedMps < STANDING_MPS ? nowS : Infinity) : Infinity;
    const headingRad = ((90 - degrees) * Math.PI) / 180;
    this.walkers.set(id, { id, edgeId, nextEdgeId, x, y, speedMps, headingRad, waitingSinceS });
  }
}

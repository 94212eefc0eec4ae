/** SUMO's traffic lights at the managed junctions. One of them may span several, so they are set in one place. */
import type { Network, Node } from '../../import/sumo/network.js';
import { headOf, type Head } from '../road/head.js';
import { DOMAIN, VARIABLE, type Traci } from '../traci/traci.js';

/** As SUMO writes them: red, yellow, a green that yields, and one that need not. */
export type Light = 'r' | 'y' | 'g' | 'G';

export class Lights {
  private readonly states = new Map<string, Light[]>();
  private readonly changed = new Set<string>();

  /** Every light that lets traffic into one of the junctions starts red. Those between its nodes stay green. */
  constructor(
    private readonly traci: Traci,
    network: Network,
    junctions: readonly Node[],
  ) {
    const steps = junctions.flatMap(({ connections }) => connections.map((each) => each.steps ?? [each]));
    const inner = junctions.flatMap(({ members }) =>
      [...members]
        .flatMap((id) => network.nodes.get(id)?.connections ?? [])
        .filter(({ from }) => members.has(from.edge.from ?? '') && members.size > 1),
    );
    const signalIds = new Set(steps.flat().flatMap((step) => headOf(step)?.signalId ?? []));
    for (const signalId of signalIds) {
      traci.get(DOMAIN.signal, VARIABLE.signalState, signalId, ([state]) => {
        const lights = [...(state as string)].map((): Light => 'r');
        for (const head of inner.map(headOf)) if (head?.signalId === signalId) lights[head.index] = 'g';
        for (const head of steps.map(([first]) => headOf(first)))
          if (head?.signalId === signalId) lights[head.index] = 'r';
        this.states.set(signalId, lights);
        this.changed.add(signalId);
      });
    }
  }

  set({ signalId, index }: Head, light: Light): void {
    const lights = this.states.get(signalId);
    if (!lights || lights[index] === light) return;
    lights[index] = light;
    this.changed.add(signalId);
  }

  flush(): void {
    for (const id of this.changed)
      this.traci.set(DOMAIN.signal, VARIABLE.signalState, id, (this.states.get(id) as Light[]).join(''));
    this.changed.clear();
  }
}

/** What the lamps show. Whatever they are told, a green ends in a yellow and a walk in its clearance. */
import type { Junction } from '../../protocol/geometry/junction.js';
import type { Aspect, Figure, Head, Walk } from '../../protocol/messages.js';
import { clearanceS, SHORTEST_YELLOW_S, yellowS } from '../../protocol/signal-times.js';

export interface Display {
  /** A head that is left out is dark. */
  readonly heads: Head[];
  readonly walks: Walk[];
}

interface Lamp<Light> {
  light: Light;
  /** When it last showed a green or a walk. */
  wentAtS: number;
}

export function isGreen(aspect: Aspect | undefined): boolean {
  return aspect === 'green' || aspect === 'permitted';
}

export class Lamps {
  private readonly heads: (Lamp<Aspect | undefined> & { told: boolean })[];
  private readonly walks: Lamp<Figure>[];

  /** It cannot know what its last life showed, so every crossing starts with a clearance. */
  constructor(private readonly junction: Junction) {
    this.heads = junction.routes.map(() => ({ light: 'red', wentAtS: -Infinity, told: false }));
    this.walks = junction.crossings.map(() => ({ light: 'walk', wentAtS: -Infinity }));
  }

  /** With no orders, everything goes to red. */
  follow(orders: Display | undefined, nowS: number): Display {
    const told = new Map(orders?.heads.map((head) => [head.movementId, head]));
    const heads: Head[] = [];
    this.junction.routes.forEach((route, i) => {
      const lamp = this.heads[i];
      const movementId = route.movement.id;
      const { aspect, greenInS } = told.get(movementId) ?? {};
      const wanted = orders ? aspect : 'red';
      if (isGreen(lamp.light) && !isGreen(wanted)) {
        Object.assign(lamp, { light: 'yellow', wentAtS: nowS, told: wanted === 'yellow' });
      }
      // A plan may have a shorter yellow than the unit would choose, but not one below the minimum.
      const leastS = lamp.told && orders ? SHORTEST_YELLOW_S : yellowS(route);
      const kept = lamp.light === 'yellow' && (wanted === 'yellow' || nowS - lamp.wentAtS < leastS - 1e-6);
      if (!kept) lamp.light = wanted === 'yellow' ? 'red' : wanted;
      if (lamp.light)
        heads.push({ movementId, aspect: lamp.light, ...(greenInS !== undefined && { greenInS }) });
    });
    const walks = this.junction.crossings.map((crossing, i): Walk => {
      const lamp = this.walks[i];
      if (lamp.light === 'walk') lamp.wentAtS = nowS;
      if (orders?.walks.some(({ crossingId, figure }) => crossingId === crossing.id && figure === 'walk'))
        lamp.light = 'walk';
      else lamp.light = nowS - lamp.wentAtS < clearanceS(crossing) ? 'clear' : 'dontWalk';
      return { crossingId: crossing.id, figure: lamp.light };
    });
    return { heads, walks };
  }
}

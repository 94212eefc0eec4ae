/** The hardware of a junction's roadside unit, made of SUMO's lights, vehicles and pedestrians. */
import { wrapAngle } from '../../../protocol/geometry/path.js';
import type { Aspect, Detection } from '../../../protocol/messages.js';
import { isGreen, type Display } from '../../roadside/lamps.js';
import type { Hardware, Sensed } from '../../roadside/roadside.js';
import { PERSON_M } from '../../scenario/walkers.js';
import type { Light, Lights } from './lights.js';
import type { Site } from '../road/site.js';
import type { Walker } from './walkers.js';

const LIGHTS: Record<Aspect, Light> = { red: 'r', yellow: 'y', permitted: 'g', green: 'G' };
/** From the most open to the least. */
const ORDER = 'Ggyr';

export class Kerbside implements Hardware {
  /** Set before each of the unit's ticks. */
  vehicles: readonly Detection[] = [];
  walkers: readonly Walker[] = [];
  private aspects = new Map<string, Aspect>();
  private shown: Display | undefined;

  constructor(
    private readonly site: Site,
    private readonly lights: Lights,
  ) {}

  /** 0 at a green, and Infinity if none is due. */
  greenInS(movementId: string): number {
    const head = this.shown?.heads.find((one) => one.movementId === movementId);
    return isGreen(head?.aspect) ? 0 : (head?.greenInS ?? Infinity);
  }

  show(display: Display): void {
    const { site, lights, shown } = this;
    const { heads, walks } = (this.shown = display);
    const same =
      heads.length === shown?.heads.length &&
      heads.every(({ aspect }, i) => aspect === shown.heads[i].aspect);
    if (!same) {
      this.aspects = new Map(heads.map(({ movementId, aspect }) => [movementId, aspect]));
      const lightOf = (movementId: string): Light => LIGHTS[this.aspects.get(movementId) ?? 'red'];
      for (const { head } of site.ways) {
        // Movements that share a light get the strictest of theirs.
        const sharing = site.ways.filter(
          (way) => way.head?.signalId === head?.signalId && way.head?.index === head?.index,
        );
        const strictest = Math.max(...sharing.map(({ movement }) => ORDER.indexOf(lightOf(movement.id))));
        if (head) lights.set(head, ORDER[strictest] as Light);
      }
    }
    for (const { spec, heads: own } of site.crosswalks) {
      const walk = walks.some(({ crossingId, figure }) => crossingId === spec.id && figure === 'walk');
      for (const head of own) lights.set(head, walk ? 'G' : 'r');
    }
  }

  /** SUMO's people keep to the pavement until they step onto a crossing, so only those on one are in sight. */
  sense(): Sensed {
    const { site, walkers, vehicles } = this;
    if (walkers.length === 0) return { detections: vehicles, pressed: [] };
    const people = walkers
      .filter(({ edgeId }) => site.crosswalks.some(({ edge }) => edge.id === edgeId))
      .map(({ id, x, y, headingRad, speedMps }): Detection => ({
        id: id.slice(0, 200),
        kind: 'person',
        xM: x - site.node.x,
        yM: y - site.node.y,
        headingRad: wrapAngle(headingRad),
        speedMps,
        lengthM: PERSON_M,
        widthM: PERSON_M,
      }));
    const wanted = site.crosswalks.filter(({ edge }) =>
      walkers.some(({ nextEdgeId }) => nextEdgeId === edge.id),
    );
    return { detections: [...people, ...vehicles], pressed: wanted.map(({ spec }) => spec.id) };
  }
}

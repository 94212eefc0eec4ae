/** Which bodies a study's vehicles have. */
import { isDeepStrictEqual } from 'node:util';
import { BODIES, BODY_NAMES, type BodyFigures, type BodyName } from '../../protocol/body.js';
import type { Setup } from '../scenario/setup.js';

export interface BodyGroup {
  readonly name: BodyName | 'custom';
  readonly figures: BodyFigures;
  readonly classes: string[];
}

/** The junction's classes, grouped by their body. */
export function bodiesOf({ junction }: Setup): BodyGroup[] {
  const groups: BodyGroup[] = [];
  for (const { name: className, body: figures = BODIES.ideal } of junction.classes) {
    const isSame = (other: BodyFigures): boolean => isDeepStrictEqual(other, figures);
    const group = groups.find((each) => isSame(each.figures));
    const name = BODY_NAMES.find((known) => isSame(BODIES[known])) ?? 'custom';
    if (group) group.classes.push(className);
    else groups.push({ name, figures, classes: [className] });
  }
  return groups;
}

import type { State } from '../../../protocol/messages.js';

/** A vehicle in one frame, where it truly is. `positionM` is its nose along its route, with 0 at the stop line. */
export type Sighting = Pick<
  State,
  'sender' | 'movementId' | 'xM' | 'yM' | 'headingRad' | 'speedMps' | 'positionM' | 'lengthM' | 'widthM'
>;

/** Why a vehicle left its plan, in words. */
import type { Trouble } from './messages.js';

export const TROUBLE_TEXT: Readonly<Record<Trouble, string>> = {
  broken: 'it has broken down',
  slow: 'its body is slower than it was told to be',
  runaway: 'its body is faster than it was told to be',
  astray: 'it is off its path',
  sensor: 'its readings are missing, frozen or jumping',
  hazard: 'the manager called it back for a hazard',
  predecessor: 'the vehicle ahead is stopping',
};

export const KEPT_OUT_TEXT = 'the junction has no room for its envelope; its own log says what to declare';

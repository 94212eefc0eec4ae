import type { Connection } from '../../import/sumo/network.js';

/** One light of one of SUMO's traffic signals. */
export interface Head {
  readonly signalId: string;
  readonly index: number;
}

export function headOf({ element }: Connection): Head | undefined {
  const [signalId, index] = [element.text('tl'), Number(element.text('linkIndex'))];
  return signalId !== undefined && Number.isInteger(index) && index >= 0 ? { signalId, index } : undefined;
}

/**
 * Under the default rules a committed vehicle drives its plan until it and the manager agree that it will not. This is
 * how far they have got with that. A new plan starts it afresh.
 */
export type Recall =
  | { readonly stage: 'none' }
  /** The vehicle has asked to be let out of its plan, and drives it until those behind have been. */
  | { readonly stage: 'withdrawing' }
  /** The vehicle has been told to stop. It may do so at any time, whether or not the manager hears of it. */
  | { readonly stage: 'told'; readonly order: StopOrder }
  /** The vehicle has answered. The answer may be newer than its last State. */
  | { readonly stage: 'yielded'; readonly order: StopOrder; readonly answer: Yielding };

export interface StopOrder {
  readonly atS: number;
  readonly obstacleM: number;
}

export interface Yielding {
  /** The plan that it gave up, and how far it may still go. */
  readonly id: number;
  readonly stopByM: number | undefined;
  readonly seq: number;
  /** Where it had been told to stop when it answered. */
  readonly toldM: number;
}

export const NO_RECALL: Recall = { stage: 'none' };

export function orderOf(recall: Recall): StopOrder | undefined {
  return 'order' in recall ? recall.order : undefined;
}

export function answerOf(recall: Recall): Yielding | undefined {
  return recall.stage === 'yielded' ? recall.answer : undefined;
}

/** A vehicle that has been told to stop need not ask. */
export function withdrawing(recall: Recall): Recall {
  return recall.stage === 'none' ? { stage: 'withdrawing' } : recall;
}

/** The withdrawal has been granted, or has come too late. */
export function settled(recall: Recall): Recall {
  return recall.stage === 'withdrawing' ? NO_RECALL : recall;
}

export function told(recall: Recall, order: StopOrder): Recall {
  return recall.stage === 'yielded' ? { ...recall, order } : { stage: 'told', order };
}

/** An answer counts only if this manager gave an order, and no newer answer has come. */
export function answered(recall: Recall, answer: Omit<Yielding, 'toldM'>): Recall {
  const order = orderOf(recall);
  if (!order || answer.seq < (answerOf(recall)?.seq ?? 0)) return recall;
  return { stage: 'yielded', order, answer: { ...answer, toldM: order.obstacleM } };
}

/** The arithmetic of a Kalman filter whose model is sparse, and whose readings come one number at a time. */

/** A reading as a weighted sum of states: pairs of an index and a weight. */
export type Terms = readonly (readonly [number, number])[];

export class Kalman {
  readonly mean: Float64Array;
  private readonly covariance: Float64Array;
  private readonly size: number;
  /** The covariance of each state with the reading that was last weighed. */
  private readonly shared: Float64Array;

  constructor(size: number) {
    this.size = size;
    this.mean = new Float64Array(size);
    this.covariance = new Float64Array(size * size);
    this.shared = new Float64Array(size);
  }

  sigma(state: number): number {
    return Math.sqrt(Math.max(0, this.covariance[state * this.size + state]));
  }

  /** Starts a state afresh, unrelated to the others. */
  set(state: number, mean: number, sigma: number): void {
    const { covariance, size } = this;
    for (let i = 0; i < size; i++) covariance[state * size + i] = covariance[i * size + state] = 0;
    covariance[state * size + state] = sigma * sigma;
    this.mean[state] = mean;
  }

  /** Adds an unknown change to a state. */
  blur(state: number, sigma: number): void {
    this.covariance[state * this.size + state] += sigma * sigma;
  }

  /** Notes that a step added `weight` times the error of `source` to that of `target`. */
  couple(target: number, source: number, weight: number): void {
    if (weight === 0) return;
    const { covariance, size } = this;
    const [to, from] = [target * size, source * size];
    for (let i = 0; i < size; i++) covariance[to + i] += weight * covariance[from + i];
    covariance[to + target] += weight * covariance[to + source];
    for (let i = 0; i < size; i++) covariance[i * size + target] = covariance[to + i];
  }

  /** The variance of the prediction of a reading. */
  weigh(terms: Terms): number {
    const { covariance, shared, size } = this;
    shared.fill(0);
    for (const [state, weight] of terms)
      for (let i = 0; i < size; i++) shared[i] += weight * covariance[state * size + i];
    let variance = 0;
    for (const [state, weight] of terms) variance += weight * shared[state];
    return variance;
  }

  /**
   * Takes in the reading that was last weighed. `variance` is that of the surprise, noise included. States whose bit
   * is set in `held` do not change; the doubt in them still counts, as in Schmidt's filter.
   */
  correct(surprise: number, variance: number, held: number): void {
    const { covariance, shared, size, mean } = this;
    for (let i = 0; i < size; i++) {
      const gain = shared[i] / variance;
      const isHeld = (held >> i) & 1;
      if (!isHeld) mean[i] += gain * surprise;
      for (let j = i; j < size; j++) {
        if (isHeld && (held >> j) & 1) continue;
        covariance[j * size + i] = covariance[i * size + j] -= gain * shared[j];
      }
    }
  }
}

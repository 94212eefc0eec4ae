/** Means and 95% confidence intervals of small samples. */

export interface Estimate {
  readonly mean: number;
  /** Half the width of the 95% interval. One sample has none. */
  readonly ci95: number | undefined;
}

export function meanOf(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

/** The least value that `percent` of them do not exceed. */
export function percentile(values: Float32Array, percent: number): number {
  return values.toSorted()[Math.ceil((values.length * percent) / 100) - 1];
}

/** P(|T| < t) for Student's t, where t = sqrt(degrees) tan(angle): Abramowitz and Stegun, 26.7.3 and 26.7.4. */
function centralChance(angle: number, degrees: number): number {
  const isOdd = degrees % 2 === 1;
  let series = 0;
  let term = isOdd ? Math.cos(angle) : 1;
  for (let power = degrees % 2; power <= degrees - 2; power += 2) {
    series += term;
    term *= (Math.cos(angle) ** 2 * (power + 1)) / (power + 2);
  }
  return isOdd ? (2 / Math.PI) * (angle + Math.sin(angle) * series) : Math.sin(angle) * series;
}

/** How many standard errors a two-sided 95% interval reaches. */
export function studentT95(degrees: number): number {
  let [low, high] = [0, Math.PI / 2];
  while (high - low > 1e-12) {
    const middle = (low + high) / 2;
    if (centralChance(middle, degrees) < 0.95) low = middle;
    else high = middle;
  }
  return Math.sqrt(degrees) * Math.tan(low);
}

export function estimate(samples: readonly number[]): Estimate | undefined {
  const count = samples.length;
  if (count === 0) return undefined;
  const mean = meanOf(samples);
  if (count === 1) return { mean, ci95: undefined };
  const errorSquared = meanOf(samples.map((sample) => (sample - mean) ** 2)) / (count - 1);
  return { mean, ci95: studentT95(count - 1) * Math.sqrt(errorSquared) };
}

/** The ratio of the means of paired samples. Its interval is the delta method's, so shared noise cancels. */
export function estimateRatio(pairs: readonly (readonly [number, number])[]): Estimate | undefined {
  const below = meanOf(pairs.map(([, b]) => b));
  if (!(below > 0)) return undefined;
  const mean = meanOf(pairs.map(([a]) => a)) / below;
  return { mean, ci95: estimate(pairs.map(([a, b]) => (a - mean * b) / below))?.ci95 };
}

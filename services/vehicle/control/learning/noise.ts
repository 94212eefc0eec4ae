/** How noisy one kind of reading is, judged by its surprises as they come. */

/** What was first assumed counts as this many readings, and the estimate rests on no more than the last so many. */
const READINGS = { first: 6, most: 40 };
/** A surprise counts as no more than this many variances, so that one outlier does not deafen the filter. */
const MOST_VARIANCES = 12;

export class Noise {
  variance: number;
  private readings = READINGS.first;

  constructor(
    sigma: number,
    private readonly leastSigma: number,
  ) {
    this.variance = Math.max(sigma, leastSigma) ** 2;
  }

  /** `expected` is the variance that the filter expected of the surprise, this noise included. */
  hear(surprise: number, expected: number): void {
    const share = Math.min(MOST_VARIANCES, (surprise * surprise) / expected);
    // Readings count half at first, so that a poor first guess is soon left behind.
    this.readings = Math.min(READINGS.most, this.readings + 0.5);
    this.variance = Math.max(this.leastSigma ** 2, this.variance * (1 + (share - 1) / this.readings));
  }
}

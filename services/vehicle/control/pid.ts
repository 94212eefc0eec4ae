/** A PID controller with anti-windup by conditional integration. */

export interface Gains {
  readonly proportional: number;
  readonly integral: number;
  readonly derivative: number;
}

export class Pid {
  private sum = 0;

  constructor(private readonly gains: Gains) {}

  output(error: number, errorRate: number): number {
    const { proportional, integral, derivative } = this.gains;
    return proportional * error + integral * this.sum + derivative * errorRate;
  }

  /**
   * `shortfall` is the output less what was really applied. An error that pushes against a limit, or
   * against another controller that has taken over, is not integrated, and what was stored drains.
   */
  integrate(error: number, shortfall: number, forS: number): void {
    if (Math.abs(shortfall) < 1e-9) this.sum += error * forS;
    else this.sum *= 1 - forS;
  }

  reset(): void {
    this.sum = 0;
  }
}

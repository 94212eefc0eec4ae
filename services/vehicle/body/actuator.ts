/** An actuator that obeys late: a dead time, then a first-order lag, with a limit on how fast it may change. */

export class Actuator {
  /** Where it stands now. */
  value = 0;
  /** Commands that are still in the dead time, oldest first. */
  private pending: number[] = [];
  private decay = NaN;

  constructor(
    readonly lagS: number,
    readonly deadTimeS: number,
    private readonly rateLimit = Infinity,
  ) {}

  /** Holds a command for a step, and returns the mean output over it. Every step must be of one length. */
  follow(command: number, forS: number): number {
    const { lagS, value } = this;
    const input = this.deadTimeS === 0 ? command : this.delayed(command, forS);
    if (Number.isNaN(this.decay)) this.decay = Math.exp(-forS / lagS);
    const change = (input - value) * (1 - this.decay);
    const most = this.rateLimit * forS;
    if (Math.abs(change) > most) {
      this.value += Math.sign(change) * most;
      return (value + this.value) / 2;
    }
    this.value += change;
    return input - (change * lagS) / forS;
  }

  /** Puts it as it would be after a long time under one command. */
  hold(command: number, stepS: number): void {
    this.delayed(command, stepS);
    this.pending.fill(command);
    this.value = command;
  }

  /** One that goes on from here by itself. */
  copy(): Actuator {
    const copy = new Actuator(this.lagS, this.deadTimeS, this.rateLimit);
    copy.value = this.value;
    copy.pending = this.pending.slice();
    return copy;
  }

  /** The integral of the output that is still to come, were every further command zero. */
  get outstanding(): number {
    const { pending } = this;
    let sum = 0;
    for (let i = 1; i < pending.length; i++) sum += pending[i];
    return this.lagS * this.value + (pending.length > 1 ? (this.deadTimeS * sum) / (pending.length - 1) : 0);
  }

  private delayed(command: number, forS: number): number {
    const { pending } = this;
    const steps = this.deadTimeS / forS;
    const whole = Math.ceil(steps - 1e-9);
    while (pending.length <= whole) pending.push(0);
    pending.shift();
    pending.push(command);
    // A dead time that is no whole number of steps falls between two commands.
    return pending[0] + (pending[1] - pending[0]) * (whole - steps);
  }
}

/** Stands between an agent and its body, to note where the body truly is, and to make it misbehave. */
import type { BodyFigures } from '../../protocol/body.js';
import type { Body, BodyState, DriveCommand } from '../vehicle/body/body.js';
import { VirtualBody } from '../vehicle/body/virtual-body.js';

/** A fault of the body that its agent is not told of. */
export interface Tampering {
  command?(command: DriveCommand): DriveCommand;
  reading?(reading: BodyState): BodyState;
}

export class WatchedBody implements Body {
  /** As of the last reading. All that is known of a body from outside is what it says. */
  truth: BodyState | undefined;
  tampering: Tampering | undefined;
  /** What a built-in body is truly like. */
  readonly figures: BodyFigures | undefined;

  constructor(private readonly body: Body) {
    this.figures = body instanceof VirtualBody ? body.figures : undefined;
  }

  enter(start: BodyState): void {
    this.body.enter(start);
  }

  read(): BodyState {
    const { body } = this;
    const reading = body.read();
    if (body instanceof VirtualBody) this.truth = body.noisy ? body.truth() : reading;
    else {
      const sound = Number.isFinite(reading?.xM + reading?.yM + reading?.headingRad + reading?.speedMps);
      this.truth = sound ? { ...reading } : undefined;
    }
    return this.tampering?.reading?.(reading) ?? reading;
  }

  drive(command: DriveCommand, forS: number): void {
    this.body.drive(this.tampering?.command?.(command) ?? command, forS);
  }
}

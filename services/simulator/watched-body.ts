/** Stands between an agent and its body, to note where the body truly is, and to make it misbehave. */
import type { BodyFigures } from '../../protocol/body.js';
import type { Body, BodyState, DriveCommand } from '../vehicle/body/body.js';
import { VirtualBody, type Tamper } from '../vehicle/body/virtual-body.js';

/** A fault of the body that its agent is not told of. */
export interface Tampering {
  /** When it ends by itself, in true time. */
  readonly untilS?: number;
  command?: Tamper;
  reading?(reading: BodyState): BodyState;
}

export class WatchedBody implements Body {
  /** As of the last reading. All that is known of a body from outside is what it says. */
  truth: BodyState | undefined;
  tampering: Tampering | undefined;
  /** The last that its agent gave. */
  command: DriveCommand | undefined;
  /** Undefined for a body from outside. */
  readonly builtIn: VirtualBody | undefined;
  /** What a built-in body is truly like. */
  readonly figures: BodyFigures | undefined;

  constructor(private readonly body: Body) {
    this.builtIn = body instanceof VirtualBody ? body : undefined;
    this.figures = this.builtIn?.figures;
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
    const tamper = this.tampering?.command;
    this.command = command;
    if (this.builtIn) this.builtIn.drive(command, forS, tamper);
    else this.body.drive(tamper ? { ...command, ...tamper(command) } : command, forS);
  }

  /** A tick with no agent. A body from outside is only read, and moves as it will. */
  coast(): void {
    this.read();
    this.builtIn?.coast(this.tampering?.command);
  }
}

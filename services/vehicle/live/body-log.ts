/** Writes down what a body read and was told, in its own units and before any filter, as JSON Lines. */
import { appendFileSync } from 'node:fs';
import { nowS } from '../../runtime/clock.js';
import { InputError, messageOf } from '../../runtime/errors.js';
import { softwareVersion } from '../../runtime/version.js';
import type { Body } from '../body/body.js';

const HEADER = { format: 'paim-body-log', version: 1 };

export class BodyLog {
  private failed = false;

  /** Adds to the file, so that a program that is started again keeps what led up to that. */
  constructor(
    private readonly path: string,
    vin: string,
    private readonly warn: (text: string) => void,
  ) {
    try {
      appendFileSync(path, `${JSON.stringify({ ...HEADER, software: softwareVersion(), vin })}\n`);
    } catch (error) {
      throw new InputError(`cannot write ${path}: ${messageOf(error)}`);
    }
  }

  /** A full disk is no reason to stop driving. */
  write(entry: object): void {
    if (this.failed) return;
    try {
      appendFileSync(this.path, `${JSON.stringify({ timeS: Math.round(nowS() * 1e3) / 1e3, ...entry })}\n`);
    } catch (error) {
      this.failed = true;
      this.warn(`cannot write ${this.path}, so the log ends here: ${messageOf(error)}`);
    }
  }

  watching(body: Body): Body {
    return {
      enter: (start) => {
        this.write({ enter: start });
        body.enter(start);
      },
      read: () => {
        const reading = body.read();
        const { xM, yM, headingRad, speedMps } = reading ?? {};
        this.write({ reading: { xM, yM, headingRad, speedMps } });
        return reading;
      },
      drive: (command, forS) => {
        body.drive(command, forS);
        this.write({ drive: command });
      },
    };
  }
}

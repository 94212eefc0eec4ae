/** The roadside unit's Reports, laid on the monitor's timeline. */
import { TICK_S, UNHEARD_AFTER_S } from '../../protocol/limits.js';
import type { Detection, MessageOf } from '../../protocol/messages.js';

type Report = MessageOf<'report'>;

const MAX_REPORTS = 600;
/** How far the estimate of the unit's clock may give way at each Report, which lets it follow one that runs slow. */
const DRIFT_S = 1e-3;

export interface KerbsideFrame {
  /** Undefined while no unit is heard. */
  readonly report: Report | undefined;
  readonly people: readonly Detection[];
  /** Vehicles that no agent drives. */
  readonly drivers: readonly Detection[];
}

export class Kerbside {
  private reports: Report[] = [];
  /** The timeline less the unit's own clock. A Report can come late but never early, so the least is the truest. */
  private offsetS = Infinity;

  hear(report: Report, timeS: number): void {
    const last = this.reports.at(-1);
    if (last && (last.boot !== report.boot || last.sender !== report.sender))
      [this.reports, this.offsetS] = [[], Infinity];
    else if (last && report.seq <= last.seq) return;
    this.offsetS = Math.min(timeS - report.sentAtS, this.offsetS + DRIFT_S);
    if (this.reports.push(report) > MAX_REPORTS) this.reports.shift();
  }

  /** Instants must be asked for in order. */
  at(timeS: number): KerbsideFrame {
    const { reports } = this;
    const ageOf = (report: Report | undefined): number =>
      timeS - this.offsetS - (report?.sentAtS ?? Infinity);
    while (ageOf(reports.at(1)) > -TICK_S / 2) reports.shift();
    const ageS = ageOf(reports.at(0));
    if (!(ageS > -TICK_S / 2 && ageS < UNHEARD_AFTER_S))
      return { report: undefined, people: [], drivers: [] };
    const seen = (kind: Detection['kind']): Detection[] =>
      reports[0].detections
        .filter((body) => body.kind === kind)
        .map((body) => ({
          ...body,
          xM: body.xM + body.speedMps * ageS * Math.cos(body.headingRad),
          yM: body.yM + body.speedMps * ageS * Math.sin(body.headingRad),
        }));
    return { report: reports[0], people: seen('person'), drivers: seen('vehicle') };
  }
}

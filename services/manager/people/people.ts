/** The manager's dealings with the roadside unit, on a junction that has one. */
import type { Head } from '../../../protocol/messages.js';
import { headsOf } from '../policies/greens.js';
import type { RunningPolicy } from '../policies/running-policy.js';
import type { Term } from '../state/term.js';
import type { Onlooker } from '../traffic/hazards.js';
import { Drivers } from './drivers/drivers.js';
import { RoadsideLink, type Report } from './roadside-link.js';
import { Sightings } from './sightings.js';
import { Walks } from './walks.js';

export class People implements Onlooker {
  private readonly drivers: Drivers | undefined;
  private readonly sightings: Sightings;
  private readonly link: RoadsideLink;
  private readonly walks: Walks;

  constructor(
    private readonly term: Term,
    private readonly policies: RunningPolicy,
  ) {
    this.link = new RoadsideLink(term);
    this.walks = new Walks(term, this.link);
    this.sightings = new Sightings(term, this.walks.crosswalks);
    const drivers = term.junction.spec.roadside?.drivers;
    this.drivers = drivers && new Drivers(term, this.link, drivers);
  }

  get report(): Report | undefined {
    return this.link.report;
  }

  get roadsideSilent(): boolean {
    return this.link.isMissed;
  }

  /** Whether the unit would have told of anybody on the road. */
  isWatched(nowS: number): boolean {
    return this.link.isFresh(nowS);
  }

  survey(nowS: number): ReturnType<Onlooker['survey']> {
    const seen = this.sightings.survey(nowS);
    const hazards = this.drivers?.hazards ?? [];
    return hazards.length === 0 ? seen : { ...seen, hazards: [...seen.hazards, ...hazards] };
  }

  /**
   * No walk is stored, so none has to be trusted across two clocks. A new manager takes every crossing to be in use
   * until the unit says otherwise, or until the slowest walker must have crossed.
   */
  inherit(nowS: number): void {
    for (const { way } of this.walks.crosswalks) way.inherit(nowS);
    this.drivers?.inherit(nowS);
  }

  /** Returns whether somebody has newly stepped onto the road. */
  hear(report: Report, nowS: number): boolean {
    const { link, sightings } = this;
    const news = link.hear(report, nowS);
    // A unit that has just restarted is not believed yet, except where it says that somebody is there.
    return (
      (news || report.boot !== link.report?.boot) &&
      sightings.hear(report.detections, news && link.isFresh(nowS), nowS)
    );
  }

  /** After the survey of hazards, and before any grant. */
  tick(leased: boolean, roadKnown: boolean, nowS: number): void {
    this.drivers?.tick(leased && roadKnown, nowS);
    // Drivers have signals of their own, so people cannot cross beside the greens of a policy.
    this.walks.tick(
      this.drivers ? undefined : this.policies.signal,
      () => this.drivers?.waiting() ?? [],
      leased && roadKnown,
      nowS,
    );
    if (leased) this.link.send(this.heads(nowS), this.walks.orders(), nowS);
  }

  heads(nowS: number): Head[] {
    if (this.drivers) return this.drivers.heads(nowS);
    return this.walks.yielding(headsOf(this.policies.signal, this.term.junction, nowS), nowS);
  }
}

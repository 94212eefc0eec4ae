/** A vehicle's subscriptions to others: the States of those ahead, and its leader's State and mail. Nobody else's. */
import type { Port } from '../../../protocol/port.js';
import type { Topics } from '../../../protocol/topics.js';

export class Neighbours {
  predecessorVin = '';
  /** The vehicle before it on the outbound lane. */
  exitAheadVin = '';
  private leaderVin: string | undefined;
  private filters: string[] = [];

  constructor(
    private readonly topics: Topics,
    private readonly port: Port,
  ) {}

  follow(predecessorVin: string): void {
    this.predecessorVin = predecessorVin;
    this.resubscribe();
  }

  followOut(exitAheadVin: string): void {
    this.exitAheadVin = exitAheadVin;
    this.resubscribe();
  }

  watch(leaderVin: string | undefined): void {
    this.leaderVin = leaderVin;
    this.resubscribe();
  }

  private resubscribe(): void {
    const { topics, predecessorVin, exitAheadVin, leaderVin } = this;
    const wanted = leaderVin === undefined ? [] : [topics.state(leaderVin), topics.down(leaderVin)];
    if (predecessorVin !== '' && predecessorVin !== leaderVin) wanted.push(topics.state(predecessorVin));
    if (exitAheadVin !== '' && exitAheadVin !== predecessorVin && exitAheadVin !== leaderVin)
      wanted.push(topics.state(exitAheadVin));
    for (const filter of wanted) if (!this.filters.includes(filter)) this.port.subscribe(filter);
    for (const filter of this.filters) if (!wanted.includes(filter)) this.port.unsubscribe(filter);
    this.filters = wanted;
  }
}

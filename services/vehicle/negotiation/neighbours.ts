/** A vehicle's subscriptions to others: its predecessor's State, and its leader's State and mail. Nobody else's. */
import type { Port } from '../../../protocol/port.js';
import type { Topics } from '../../../protocol/topics.js';

export class Neighbours {
  predecessorVin = '';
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

  watch(leaderVin: string | undefined): void {
    this.leaderVin = leaderVin;
    this.resubscribe();
  }

  private resubscribe(): void {
    const { topics, predecessorVin, leaderVin } = this;
    const wanted = leaderVin === undefined ? [] : [topics.state(leaderVin), topics.down(leaderVin)];
    if (predecessorVin !== '' && predecessorVin !== leaderVin) wanted.push(topics.state(predecessorVin));
    for (const filter of wanted) if (!this.filters.includes(filter)) this.port.subscribe(filter);
    for (const filter of this.filters) if (!wanted.includes(filter)) this.port.unsubscribe(filter);
    this.filters = wanted;
  }
}

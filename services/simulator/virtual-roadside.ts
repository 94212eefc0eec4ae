/** The roadside unit in virtual time, and the people at its crossings, who outlive it. */
import type { Junction } from '../../protocol/geometry/junction.js';
import type { State } from '../../protocol/messages.js';
import type { Topics } from '../../protocol/topics.js';
import { Crowd, type Person } from '../roadside/crowd.js';
import { RoadsideUnit, type Hardware } from '../roadside/roadside.js';
import type { Walker } from '../scenario/walkers.js';
import { Client, TRUE_CLOCK, type Clock, type Network } from './network.js';

export interface Newcomer extends Partial<Pick<Walker, 'reversed' | 'aside' | 'speedMps'>> {
  /** Steps out at once, whatever the signal shows. */
  readonly defiant?: boolean;
}

export class VirtualRoadside {
  readonly crowd: Crowd;
  /** What the next unit to start is wired to. */
  hardware: Hardware;
  /** The unit's connection, to cut or pause. Undefined while it is dead. */
  client: Client | undefined;
  private boots = 0;
  private added = 0;

  constructor(
    private readonly network: Network,
    private readonly topics: Topics,
    private readonly junction: Junction,
    walkers: Iterable<Walker>,
  ) {
    this.hardware = this.crowd = new Crowd(junction, walkers);
    this.start();
  }

  /** In place of any that runs. */
  start(clock: Clock = TRUE_CLOCK): void {
    this.kill();
    const { topics, junction, hardware } = this;
    const client = (this.client = new Client(this.network, clock));
    const unit = new RoadsideUnit({
      id: 'roadside',
      boot: ++this.boots,
      topics,
      junction,
      port: client,
      hardware,
    });
    client.core = unit;
    unit.start();
  }

  /** Its lamps go out with it. */
  kill(): void {
    this.client?.close();
    this.client = undefined;
    this.crowd.show(undefined);
  }

  /** Puts one more person at a crossing's kerb. */
  add(
    crossingId: string,
    { defiant = false, reversed = false, aside = 0, speedMps = 1.3 }: Newcomer = {},
  ): Person {
    const walker = {
      id: `person-${++this.added}`,
      timeS: this.network.nowS,
      crossingId,
      reversed,
      aside,
      speedMps,
    };
    const person = this.crowd.add(walker, defiant);
    if (!person) throw new Error(`the junction has no crossing "${crossingId}"`);
    return person;
  }

  /** By the id that a collision gives, while they are on the road. */
  person(id: string): Person | undefined {
    return this.crowd.people.find(({ walker }) => walker.id === id);
  }

  step(nowS: number, vehicles: readonly State[]): void {
    const { client, crowd } = this;
    crowd.step(nowS, vehicles);
    // A cabinet's conflict monitor puts the lamps out when its controller hangs.
    if (client?.paused) crowd.show(undefined);
    else client?.core.tick(client.nowS);
  }
}

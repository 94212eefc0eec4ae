/** One run of a scenario in virtual time, until the road is empty. */
import type { Message, State } from '../../protocol/messages.js';
import { isNegotiation } from '../../protocol/topics.js';
import type { PolicyFactory } from '../manager/policies/policy.js';
import type { Collision, Summary, Trip } from '../monitor/measures.js';
import type { Setup } from '../scenario/setup.js';
import type { NetworkFaults } from './network.js';
import { World } from './world.js';

/** With vehicles waiting and no trip ended for this long, the run is given up as gridlock. */
export const GRIDLOCK_S = 600;

export interface SimulateOptions {
  readonly network?: NetworkFaults;
  /** Users' own policies, by name. */
  readonly policies?: Record<string, PolicyFactory>;
  onFrame?(timeS: number, states: readonly State[]): void;
  onTrip?(trip: Trip): void;
  /** Sees each message as it is sent. */
  onMessage?(topic: string, message: Message, timeS: number): void;
}

export interface Outcome {
  readonly summary: Summary;
  /** Every vehicle got through. */
  readonly drained: boolean;
  readonly endedAtS: number;
  readonly firstCollision: Collision | undefined;
  /** What a user should know of: a policy that was replaced, or why vehicles could not go. */
  readonly warnings: readonly string[];
}

function count(items: Iterable<unknown>): number {
  let total = 0;
  for (const iterator = items[Symbol.iterator](); !iterator.next().done;) total++;
  return total;
}

export function simulate(setup: Setup, options: SimulateOptions = {}): Outcome {
  const { onFrame, onTrip, onMessage, policies } = options;
  const world = new World(setup, options.network);
  const warnings = new Map<string, string>();
  let firstCollision: Collision | undefined;
  let messages = 0;
  let progressAtS = 0;
  world.network.onPublish = (topic, message) => {
    if (message.type !== 'state' && isNegotiation(message.type)) messages++;
    onMessage?.(topic, message, world.network.nowS);
  };
  world.measures.onTrip = (trip) => {
    progressAtS = world.nowS;
    onTrip?.(trip);
  };
  world.measures.onCollision = (collision) => (firstCollision ??= collision);
  world.onManagerEvent = (event) => {
    if (event.type === 'policyFault')
      warnings.set(event.policy, `policy ${event.policy} was replaced: ${event.detail}`);
  };
  world.onVehicleEvent = (event) => {
    if (event.type !== 'clock') return;
    const error = `${event.errorS.toFixed(2)} s, over the limit of ${event.limitS} s`;
    warnings.set(
      '/clock',
      `vehicles held back because the network's delay left their clocks uncertain by ${error}`,
    );
  };

  const { manager } = world.startManager({ fresh: true, policies, publishesStatus: onMessage !== undefined });
  const { fleet } = world.startFleet();
  while (!world.drained && world.nowS - progressAtS < GRIDLOCK_S) {
    world.step();
    if (fleet.offered === world.measures.completed) progressAtS = world.nowS;
    if (world.frame.length > 0) onFrame?.(world.nowS, world.frame);
  }
  const { drained, nowS: endedAtS } = world;
  if (!drained && manager.role !== 'active')
    warnings.set('/lease', 'the network is too poor for the manager to hold its lease');
  const offered = drained ? fleet.offered : count(setup.arrivals());
  const summary = world.measures.summary({
    policy: manager.policy,
    offered,
    startS: 0,
    durationS: setup.durationS,
    messages,
  });
  return { summary, drained, endedAtS, firstCollision, warnings: [...warnings.values()] };
}

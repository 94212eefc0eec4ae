/** The flags that make the simulator's network faulty. */
import type { Command } from 'commander';
import { LONGEST_DELAY_MS } from '../scenario/limits.js';
import type { NetworkFaults } from '../simulator/network.js';
import { numberFrom } from './scenario-options.js';

export interface NetworkOptions {
  readonly loss: number;
  readonly duplicate: number;
  readonly latency: number;
  readonly jitter: number;
}

export function addNetworkOptions(command: Command): Command {
  return command
    .option('--loss <p>', 'chance that a delivery is lost', numberFrom(0, 1), 0)
    .option('--duplicate <p>', 'chance that a delivery is doubled', numberFrom(0, 1), 0)
    .option('--latency <ms>', 'delay of each delivery', numberFrom(0, LONGEST_DELAY_MS), 0)
    .option('--jitter <ms>', 'further delay, uniform from 0 to this', numberFrom(0, LONGEST_DELAY_MS), 0);
}

export function networkFromOptions({ loss, duplicate, latency, jitter }: NetworkOptions): NetworkFaults {
  return { loss, duplicate, latencyMs: latency, jitterMs: jitter };
}

/** `paim clear`: frees what a dead vehicle blocks. */
import type { Command } from 'commander';
import { addBrokerOptions, parseId, type BrokerOptions } from './broker-options.js';
import { operate } from './operate.js';

export function registerClear(program: Command): void {
  addBrokerOptions(program.command('clear'))
    .description('tell the manager that a dead vehicle is off the road')
    .argument('<vin>', 'as `paim status` lists it', parseId)
    .action((vin: string, options: BrokerOptions) => operate(options, 'clear', vin));
}

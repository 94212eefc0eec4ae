/** `paim clear`: frees what a dead vehicle or an obstacle blocks. */
import type { Command } from 'commander';
import { addBrokerOptions, type BrokerOptions } from './broker-options.js';
import { operate } from './operate.js';

export function registerClear(program: Command): void {
  addBrokerOptions(program.command('clear'))
    .description('tell the manager that a dead vehicle or an obstacle is off the road')
    .argument('<vin>', "a VIN, an obstacle's name or a closed lane, as `paim status` lists it")
    .action((vin: string, options: BrokerOptions) => operate(options, 'clear', vin));
}

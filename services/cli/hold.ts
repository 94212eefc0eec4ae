/** `paim hold` and `paim resume`. */
import type { Command } from 'commander';
import { addBrokerOptions, type BrokerOptions } from './broker-options.js';
import { operate } from './operate.js';

export function registerHold(program: Command): void {
  addBrokerOptions(program.command('hold'))
    .description('grant no more crossings; vehicles that hold one still cross')
    .action((options: BrokerOptions) => operate(options, 'hold'));
  addBrokerOptions(program.command('resume'))
    .description('let traffic go on after a hold or a stop')
    .action((options: BrokerOptions) => operate(options, 'resume'));
}

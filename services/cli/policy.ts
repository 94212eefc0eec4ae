/** `paim policy`: reads or swaps the running policy. */
import type { Command } from 'commander';
import { printable } from '../runtime/printable.js';
import { addBrokerOptions, type BrokerOptions } from './broker-options.js';
import { operate, statusFrom } from './operate.js';

export function registerPolicy(program: Command): void {
  // The flags are the parent's, so that they may come before or after the subcommand.
  const policy = addBrokerOptions(program.command('policy'))
    .description('read or swap the running policy')
    .configureHelp({ showGlobalOptions: true });
  const options = (): BrokerOptions => policy.opts<BrokerOptions>();

  policy
    .command('get')
    .description('print the name of the running policy')
    .action(async () => console.log(printable((await statusFrom(options())).policy)));
  policy
    .command('list')
    .description('print the names that the manager knows, one to a line')
    .action(async () => console.log((await statusFrom(options())).policies.map(printable).join('\n')));
  policy
    .command('set')
    .description('swap the policy; reservations already granted stand')
    .argument('<name>', 'one of the names from `paim policy list`')
    .action((name: string) => operate(options(), 'setPolicy', name));
}

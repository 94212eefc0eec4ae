/** `paim tail`: prints a junction's messages, decoded. */
import type { Command } from 'commander';
import type { TailOptions } from '../dashboard/live/tail.js';
import { shutdownSignal } from '../runtime/shutdown.js';
import { addBrokerOptions, brokerFromOptions, parseId, type BrokerOptions } from './broker-options.js';
import { collectList } from './page-options.js';

export function registerTail(program: Command): void {
  addBrokerOptions(program.command('tail'))
    .description("print a junction's messages, decoded")
    .option('--vin <vin>', 'only messages from, to or about this vehicle', parseId)
    .option('--type <names>', 'only these messages, such as request,confirm', collectList)
    .option('--all', 'also States, heartbeats, statuses, rosters and pings')
    .option('--json', 'every field, one JSON object to a line')
    .action(async (options: BrokerOptions & TailOptions) => {
      const stop = shutdownSignal();
      const { broker, topics } = brokerFromOptions(options);
      const { tail } = await import('../dashboard/live/tail.js');
      await tail(broker, topics, options, stop);
    });
}

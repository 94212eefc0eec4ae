/** `paim stop`: the emergency stop. */
import type { Command } from 'commander';
import { addBrokerOptions, brokerFromOptions, type BrokerOptions } from './broker-options.js';

export function registerStop(program: Command): void {
  addBrokerOptions(program.command('stop'))
    .description('stop every vehicle where it is, until `paim resume`; needs no manager')
    .action(async (options: BrokerOptions) => {
      const { broker, topics } = brokerFromOptions(options);
      const { withOperator } = await import('../runtime/operator.js');
      const { confirmed } = await withOperator(broker, topics, (operator) => operator.stop());
      console.log(
        confirmed
          ? 'the junction is stopped until `paim resume`'
          : `the stop is on the broker, and the vehicles of junction "${topics.junctionId}" obey it; no manager has answered`,
      );
    });
}

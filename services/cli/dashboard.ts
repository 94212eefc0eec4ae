/** `paim dashboard`: serves the live view of a junction. */
import type { Command } from 'commander';
import type { Address } from '../dashboard/live/http.js';
import { aborted, shutdownSignal } from '../runtime/shutdown.js';
import { addBrokerOptions, addLogOption, brokerFromOptions, type BrokerOptions } from './broker-options.js';
import { addPageOptions } from './page-options.js';

export function registerDashboard(program: Command): void {
  addLogOption(addPageOptions(addBrokerOptions(program.command('dashboard')), 8080))
    .description('serve a live view of the junction, with its controls')
    .action(async (options: BrokerOptions & Address & { logLevel: string }) => {
      const stop = shutdownSignal();
      const { broker, topics } = brokerFromOptions(options);
      const { createLog } = await import('../runtime/log.js');
      const { startDashboard } = await import('../dashboard/live/server.js');
      const log = createLog('dashboard', options.logLevel);
      const dashboard = await startDashboard({ address: options, broker, topics, log });
      console.log(`Dashboard: ${dashboard.url}`);
      if (!broker.username && !/^(127\.|localhost$|::1$)/.test(options.httpHost)) {
        log.warn('the broker has no logins, so anyone who can reach this port can control the junction');
      }
      await aborted(stop);
      await dashboard.stop();
    });
}

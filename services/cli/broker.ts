import type { Command } from 'commander';

export function registerBroker(program: Command): void {
  program
    .command('broker')
    .description('run the embedded MQTT broker')
    .option('--port <n>', 'MQTT port; 0 picks a free one', Number, 1883)
    .action(async (options: { port: number }) => {
      const { startBroker } = await import('../broker/broker.js');
      const broker = await startBroker(options);
      process.stdout.write(`${broker.url}\n`);
      for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => void broker.stop());
    });
}

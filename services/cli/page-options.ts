/** The flags of the commands that serve the dashboard's page. */
import type { Command } from 'commander';
import { envOption, parsePort } from './broker-options.js';

/** For a flag that may be repeated, or given a list with commas. */
export function collectList(text: string, earlier: readonly string[] = []): string[] {
  return [...earlier, ...text.split(',').map((item) => item.trim())].filter(Boolean);
}

export function addPageOptions(command: Command, defaultPort: number): Command {
  return command
    .addOption(
      envOption('--http-port <port>', 'where to serve the page; 0 for any free port')
        .default(defaultPort)
        .argParser(parsePort),
    )
    .addOption(envOption('--http-host <host>', 'the address to listen on').default('127.0.0.1'))
    .addOption(
      envOption('--allow-host <names>', 'host names that browsers may use, besides localhost')
        .default([], 'none')
        .argParser(collectList),
    );
}

/** `paim replay`: opens a recorded run in the dashboard's view. */
import { basename } from 'node:path';
import type { Command } from 'commander';
import type { Address } from '../dashboard/live/http.js';
import { aborted, shutdownSignal } from '../runtime/shutdown.js';
import { addPageOptions } from './page-options.js';
import { pedestriansOption, setupFromOptions } from './scenario-options.js';

const PROGRESS_EVERY_MS = 2000;

function progressReporter(): (share: number) => void {
  let reportedMs = performance.now();
  return (share) => {
    if (performance.now() - reportedMs < PROGRESS_EVERY_MS) return;
    reportedMs = performance.now();
    console.error(`Reading: ${Math.floor(share * 100)}%`);
  };
}

export function registerReplay(program: Command): void {
  // Not the live dashboard's port, so that the two can be open side by side.
  addPageOptions(program.command('replay'), 8081)
    .description("open a recorded run in the dashboard's view")
    .argument('<file>', 'what --record or --trace wrote')
    .argument('[scenario]', 'the map for a trace (default: the reference junction)')
    .addOption(pedestriansOption("for a trace: the run's own, so that the map has its crossings"))
    .action(
      async (file: string, scenario: string | undefined, address: Address & { pedestrians?: number }) => {
        const { loadRun } = await import('../dashboard/replay/load.js');
        const { serveReplay } = await import('../dashboard/live/replay-server.js');
        const { junction } = await setupFromOptions(scenario, { pedestrians: address.pedestrians });
        const run = await loadRun(file, junction, progressReporter());
        for (const note of run.notes) console.error(note);
        if (scenario && run.exchanges)
          console.error('A recording holds its own map, so the scenario is not used.');

        const stop = shutdownSignal();
        const server = await serveReplay(address, basename(file), run);
        console.log(`Replay: ${server.url}`);
        await aborted(stop);
        server.close();
      },
    );
}

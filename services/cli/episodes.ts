/** `paim episodes`: what the Python package's `simulate` and Gymnasium environment talk to. */
import { Option, type Command } from 'commander';
import type { EpisodeFlags } from './episodes-run.js';
import { addNetworkOptions } from './network-options.js';
import { addBodyOptions, addDemandOptions, numberFrom, pedestriansOption } from './scenario-options.js';
import { addSensorOptions, sumoJunctionOption } from './sumo.js';

export function registerEpisodes(program: Command): void {
  const command = program
    .command('episodes')
    .description('run a model again and again for a parent process, over lines of JSON')
    .usage('[options] [scenario] [-- SUMO_ARGS]')
    .argument('[scenario]', 'scenario file or .sumocfg (default: the reference junction)')
    .argument('[sumo-args...]', 'after --, options that go to SUMO')
    .option('--policy <name>', 'as for `paim simulate`')
    .addOption(new Option('--link', 'the parent is the policy').conflicts('policy'))
    .option('--exclusive', 'never let conflicting movements share the conflict zone')
    .addOption(pedestriansOption())
    .addOption(sumoJunctionOption())
    .option('--automated <share>', 'in SUMO, the share of automated vehicles (default: 1)', numberFrom(0, 1))
    .addOption(
      new Option('--own-signals', "leave the junctions to SUMO's signals").conflicts(['link', 'policy']),
    );
  addSensorOptions(addNetworkOptions(addBodyOptions(addDemandOptions(command)))).action(
    async (first: string | undefined, rest: string[], flags: EpisodeFlags) => {
      const [path, sumoArgs] = first?.startsWith('-') ? [undefined, [first, ...rest]] : [first, rest];
      await (await import('./episodes-run.js')).runEpisodes(path, sumoArgs, flags);
    },
  );
}

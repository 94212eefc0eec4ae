/** `paim episodes`: what the Python package's `simulate` and Gymnasium environment talk to. */
import { Option, type Command } from 'commander';
import { DEFAULT_POLICY } from '../manager/policies/names.js';
import { addNetworkOptions, networkFromOptions, type NetworkOptions } from './network-options.js';
import {
  addBodyOptions,
  addDemandOptions,
  pedestriansOption,
  scenarioFromOptions,
  type DemandOptions,
} from './scenario-options.js';

interface Flags extends DemandOptions, NetworkOptions {
  readonly link?: boolean;
}

async function run(path: string | undefined, flags: Flags): Promise<void> {
  const { loadPolicy } = await import('../manager/live/load-policy.js');
  const { serveEpisodes } = await import('../study/episodes/episodes.js');
  const { StdioParent } = await import('../study/episodes/live/parent.js');
  const { ScenarioStage } = await import('../study/episodes/scenario-stage.js');
  // A policy in JavaScript may print, and stdout is the link.
  console.log = console.info = console.error;
  const { scenario, overrides } = await scenarioFromOptions(path, flags);
  const choice = flags.link ? undefined : await loadPolicy(flags.policy ?? scenario.policy ?? DEFAULT_POLICY);
  const stage = new ScenarioStage(scenario, overrides, networkFromOptions(flags));
  await serveEpisodes(stage, new StdioParent(), choice);
}

export function registerEpisodes(program: Command): void {
  const command = program
    .command('episodes')
    .description('run a model again and again for a parent process, over lines of JSON')
    .argument('[scenario]', 'scenario file (default: the reference junction)')
    .option('--policy <name>', 'as for `paim simulate`')
    .addOption(new Option('--link', 'the parent is the policy').conflicts('policy'))
    .option('--exclusive', 'never let conflicting movements share the conflict zone')
    .addOption(pedestriansOption());
  addNetworkOptions(addBodyOptions(addDemandOptions(command))).action(run);
}

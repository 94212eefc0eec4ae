/** What `paim episodes` does with its flags. */
import { loadPolicy } from '../manager/live/load-policy.js';
import { endPolicies } from '../manager/live/policy-process.js';
import { DEFAULT_POLICY } from '../manager/policies/names.js';
import { InputError } from '../runtime/errors.js';
import { printable } from '../runtime/printable.js';
import { serveEpisodes } from '../study/episodes/episodes.js';
import { StdioParent } from '../study/episodes/live/parent.js';
import { SumoStage } from '../study/episodes/live/sumo-stage.js';
import { ScenarioStage } from '../study/episodes/scenario-stage.js';
import { readsDemand, withDemand } from '../sumo/live/demand.js';
import { prepare, withFolder } from '../sumo/live/prepare.js';
import { networkFromOptions } from './network-options.js';
import { sensorOf, sourceOf, warn, type SumoFlags } from './sumo-run.js';

export interface EpisodeFlags extends Omit<SumoFlags, 'automated'> {
  readonly automated?: number;
  readonly link?: boolean;
}

export async function runEpisodes(
  path: string | undefined,
  sumoArgs: readonly string[],
  flags: EpisodeFlags,
): Promise<void> {
  // A policy in JavaScript may print, and stdout is the link.
  console.log = console.info = console.error;
  const source = await sourceOf(path, flags);
  const named = flags.policy ?? ('scenario' in source ? source.scenario.policy : undefined) ?? DEFAULT_POLICY;
  const choice = flags.link ? undefined : await loadPolicy(named);
  const faults = networkFromOptions(flags);
  const parent = new StdioParent();
  const { junction, ownSignals, sensorRange, sensorLatency, sensorNoise, seed } = flags;

  if ('scenario' in source) {
    const misplaced =
      flags.automated ?? junction ?? ownSignals ?? sensorRange ?? sensorLatency ?? sensorNoise;
    if ((misplaced ?? sumoArgs[0]) !== undefined)
      throw new InputError('options for SUMO need a .sumocfg; `paim sumo SCENARIO --write FOLDER` makes one');
    return serveEpisodes(
      new ScenarioStage(source.scenario, source.overrides, faults),
      parent,
      choice,
      endPolicies,
    );
  }
  if (flags.body ?? flags.failSafe) throw new InputError('--body and --fail-safe are not for a SUMO model');
  if (sumoArgs.some((arg) => /^--(seed|srand|random)(=|$)/.test(arg)))
    throw new InputError("each episode seeds SUMO itself, so leave the seed out of SUMO's options");
  const { automated = 1 } = flags;
  await withFolder(async (folder) => {
    const drivers = automated < 1 && !ownSignals;
    const options = { junctionIds: junction, sumoArgs, folder, drivers, sensor: sensorOf(flags), warn };
    let prepared = await prepare({ ...source, overrides: { ...source.overrides, seed: undefined } }, options);
    if (!choice || readsDemand(choice.policy)) prepared = await withDemand(prepared, flags.duration, warn);
    const onOutput = (line: string): void => void process.stderr.write(`sumo: ${printable(line)}\n`);
    const stage = new SumoStage(prepared, { automated, ownSignals, faults, seed, onOutput });
    await serveEpisodes(stage, parent, choice, endPolicies).finally(() => stage.close());
  });
}

/** Runs a random model under PAIM and under its own signals, and says what is wrong. */
import { PERFECT_NETWORK } from '../../../services/simulator/network.js';
import { prepare } from '../../../services/sumo/live/prepare.js';
import { runSumo, type Outcome } from '../../../services/sumo/live/run.js';
import { VirtualManagers } from '../../../services/sumo/managers/virtual-managers.js';
import { DEFAULT_SENSOR } from '../../../services/sumo/roadside/detectors.js';
import { writeRandomModel, type RandomModel } from './model.js';

export interface Trial extends RandomModel {
  readonly ours: Outcome;
  readonly theirs: Outcome;
  /** Whatever PAIM did wrong, even if the model's own signals did the same. */
  readonly faults: readonly string[];
}

function faultsOf(
  { cutShort, offered, completed, firstCollision, teleports, emergencyStops }: Outcome,
  theirs: Outcome,
): string[] {
  return [
    cutShort,
    completed !== offered && `${completed} of ${offered} arrived`,
    firstCollision,
    teleports > 0 && `${teleports} teleports`,
    emergencyStops > theirs.emergencyStops && `${emergencyStops} forced stops`,
  ].filter((fault) => typeof fault === 'string');
}

export async function runTrial(seed: number, folder: string): Promise<Trial> {
  const model = await writeRandomModel(seed, folder);
  const { configPath, automated } = model;
  const options = {
    folder,
    sumoArgs: [],
    sensor: DEFAULT_SENSOR,
    drivers: automated < 1,
    warn: () => undefined,
  };
  const prepared = await prepare({ configPath, overrides: {} }, options);
  const run = (ownSignals: boolean): Promise<Outcome> => {
    const junctions = ownSignals ? [] : prepared.model.junctions;
    const managers = new VirtualManagers(junctions, {
      ...prepared,
      policy: 'horizon',
      faults: PERFECT_NETWORK,
    });
    return runSumo({ ...prepared, managers, automated, ownSignals });
  };
  const [ours, theirs] = [await run(false), await run(true)];
  return { ...model, ours, theirs, faults: faultsOf(ours, theirs) };
}

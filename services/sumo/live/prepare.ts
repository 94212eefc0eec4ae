/** Turns what the user named, a SUMO configuration or a PAIM scenario, into a model that is ready to run. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { resolveSetup, type Overrides } from '../../scenario/resolve.js';
import type { Scenario } from '../../scenario/schema.js';
import { configure, type Configuration } from './configuration.js';
import { readModel, type Model, type ModelOptions } from './model.js';
import { writeModel } from './scenario-files.js';

export type Source =
  | {
      readonly configPath: string;
      readonly overrides: Pick<
        Overrides,
        'policy' | 'exclusive' | 'failSafe' | 'platoonSize' | 'seed' | 'durationS'
      >;
    }
  | { readonly scenario: Scenario; readonly overrides: Overrides };

export interface PrepareOptions extends Omit<ModelOptions, 'settings'> {
  readonly sumoArgs: readonly string[];
  /** Where a scenario's SUMO files go, if they are to outlast the run. */
  readonly keptFolder?: string;
}

export interface Prepared {
  readonly configPath: string;
  readonly configuration: Configuration;
  readonly model: Model;
  readonly seed: number;
  readonly platoonSize: number;
  readonly exclusive: boolean;
}

/** The folder is removed however the process ends, short of being killed outright. */
export async function withFolder<Result>(action: (folder: string) => Promise<Result>): Promise<Result> {
  const folder = mkdtempSync(join(tmpdir(), 'paim-sumo-'));
  const remove = (): void => rmSync(folder, { recursive: true, force: true });
  process.once('exit', remove);
  try {
    return await action(folder);
  } finally {
    process.off('exit', remove);
    remove();
  }
}

export async function prepare(source: Source, options: PrepareOptions): Promise<Prepared> {
  const { sumoArgs, folder, keptFolder = folder, warn } = options;
  const scenario: Scenario = 'scenario' in source ? source.scenario : { version: 1 };
  const setup = resolveSetup(scenario, source.overrides);
  const { seed, platoonSize, exclusive, junction } = setup;
  if (junction.classes.some(({ body }) => body))
    warn('SUMO moves every vehicle as an ideal body, so "body" is not used');
  if (scenario.signalPlan)
    warn('in SUMO, drivers get the phases of the network, so "signalPlan" is not used');
  const configPath = 'scenario' in source ? await writeModel(setup, keptFolder) : source.configPath;
  const seeded =
    source.overrides.seed !== undefined && !sumoArgs.some((arg) => /^--(seed|srand|random)(=|$)/.test(arg));
  const configuration = await configure(
    configPath,
    seeded ? [...sumoArgs, '--seed', String(seed % 2 ** 31)] : sumoArgs,
    folder,
    'scenario' in source ? undefined : source.overrides.durationS,
  );
  const rules =
    'scenario' in source ? junction.rules : junction.rules.failSafe ? { failSafe: true } : undefined;
  const settings = { rules, policy: scenario.policy, exclusive, platoonSize };
  const model = await readModel(configuration, { ...options, settings });
  return { configPath, configuration, model, seed, platoonSize, exclusive };
}

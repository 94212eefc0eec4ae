/** The flags that `experiment` and `compare` share. */
import { InvalidArgumentError, Option, type Command } from 'commander';
import { POLICY_NAMES } from '../manager/policies/names.js';
import { MAX_SEED } from '../scenario/limits.js';
import type { ConductOptions } from '../study/live/conduct.js';
import type { Study } from '../study/plan.js';
import { addBodyOptions, numberFrom, pedestriansOption, type BodyOptions } from './scenario-options.js';

const DEFAULT_SEEDS = 3;
const MAX_SEEDS = 1000;
const MAX_THREADS = 256;
const MAX_LIST_ITEMS = 50;

export interface StudyOptions extends ConductOptions, BodyOptions {
  readonly policies: readonly string[];
  readonly seeds?: number;
  readonly exclusive?: boolean;
  readonly pedestrians?: number;
}

/** A commander parser for a list with commas between. Repeats are dropped. */
export function listOf<T>(parse: (text: string) => T): (text: string) => T[] {
  return (text: string): T[] => {
    const items = text.split(',').map((item) => item.trim());
    if (items.includes('') || items.length > MAX_LIST_ITEMS) {
      throw new InvalidArgumentError(`It must be 1 to ${MAX_LIST_ITEMS} values with commas between.`);
    }
    return [...new Set(items.map((item) => parse(item)))];
  };
}

export function seedsFrom(first: number, count = DEFAULT_SEEDS): number[] {
  return Array.from({ length: count }, (_, i) => (first + i) % (MAX_SEED + 1));
}

/** What the shared flags change in every run of a study. */
export function studyOverrides({ exclusive, body, failSafe, pedestrians }: StudyOptions): Study['overrides'] {
  return { exclusive, body, failSafe, pedestrians };
}

export function addStudyOptions(command: Command): Command {
  const policies = new Option('--policies <list>', 'names or your own files, with commas between')
    .argParser(listOf(String))
    .default(POLICY_NAMES, POLICY_NAMES.join(','));
  return addBodyOptions(command)
    .addOption(pedestriansOption())
    .addOption(policies)
    .option(
      '--seeds <count>',
      `how many seeds to run, from --seed upward (default: ${DEFAULT_SEEDS})`,
      numberFrom(1, MAX_SEEDS, 'whole number'),
    )
    .option('--exclusive', 'never let conflicting movements share the conflict zone')
    .option(
      '-j, --jobs <n>',
      'runs at a time (default: one for each core)',
      numberFrom(1, MAX_THREADS, 'whole number'),
    )
    .option('-o, --output <folder>', 'where to write the report and CSV (default: a new folder in studies/)')
    .option('--json', 'print the table as JSON');
}

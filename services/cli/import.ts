/** `paim import`: the parent of the commands that make a scenario from another tool's files. */
import type { Command } from 'commander';
import { registerImportCounts } from './import-counts.js';
import { registerImportSumo } from './import-sumo.js';

export function registerImport(program: Command): void {
  const command = program
    .command('import')
    .description('make a scenario from turning counts or a SUMO network');
  registerImportCounts(command);
  registerImportSumo(command);
}

#!/usr/bin/env node
/** The `paim` command. Each command's file declares its flags, and imports heavy code only when it runs. */
import { Command, CommanderError } from 'commander';
import { InputError, messageOf } from '../runtime/errors.js';
import { surviveOutputErrors } from '../runtime/output.js';
import { softwareVersion } from '../runtime/version.js';
import { registerBlock } from './block.js';
import { registerBroker } from './broker.js';
import { registerClear } from './clear.js';
import { registerDashboard } from './dashboard.js';
import { registerDemo } from './demo.js';
import { registerExport } from './export.js';
import { registerFleet } from './fleet.js';
import { registerFaults } from './faults.js';
import { registerSearch } from './search.js';
import { registerCompare } from './compare.js';
import { registerExperiment } from './experiment.js';
import { registerExplain } from './explain.js';
import { registerEpisodes } from './episodes.js';
import { registerHold } from './hold.js';
import { registerImport } from './import.js';
import { registerManager } from './manager.js';
import { registerMonitor } from './monitor.js';
import { registerPolicy } from './policy.js';
import { registerReplay } from './replay.js';
import { registerRoadside } from './roadside.js';
import { registerSecrets } from './secrets.js';
import { registerSimulate } from './simulate.js';
import { registerStatus } from './status.js';
import { registerStop } from './stop.js';
import { registerSumo } from './sumo.js';
import { registerTail } from './tail.js';
import { registerVehicle } from './vehicle.js';

surviveOutputErrors();

const program = new Command('paim')
  .description('Platoon-based intersection manager for autonomous vehicles')
  .version(softwareVersion(), '--version', "print paim's version")
  .showHelpAfterError('(add --help for usage)')
  .exitOverride();

registerDemo(program);
registerBroker(program);
registerManager(program);
registerVehicle(program);
registerFleet(program);
registerRoadside(program);
registerMonitor(program);
registerDashboard(program);
registerTail(program);
registerReplay(program);
registerPolicy(program);
registerStatus(program);
registerHold(program);
registerStop(program);
registerBlock(program);
registerClear(program);
registerSecrets(program);
registerSimulate(program);
registerSumo(program);
registerExplain(program);
registerEpisodes(program);
registerFaults(program);
registerSearch(program);
registerExperiment(program);
registerCompare(program);
registerImport(program);
registerExport(program);

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  } else {
    process.stderr.write(`paim: ${messageOf(error)}\n`);
    process.exitCode = error instanceof InputError ? 2 : 1;
  }
}

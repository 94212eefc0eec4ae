#!/usr/bin/env node
/** The `paim` command. Each command's file declares its flags, and imports heavy code only when it runs. */
import { Command, CommanderError } from 'commander';
import { InputError, messageOf } from '../runtime/errors.js';
import { registerBroker } from './broker.js';
import { registerImport } from './import.js';

const program = new Command('paim')
  .description('Platoon-based intersection manager for autonomous vehicles')
  .showHelpAfterError('(add --help for usage)')
  .exitOverride();

registerBroker(program);
registerImport(program);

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

import { Option, type Command } from 'commander';
import { ROLES, type Role } from '../broker/access.js';
import type { Secrets } from '../broker/live/secrets.js';
import { InputError, messageOf } from '../runtime/errors.js';
import { envOption } from './broker-options.js';

interface Options {
  readonly secrets: string;
}

export function registerSecrets(program: Command): void {
  const parent = program.command('secrets').description("manage the broker's accounts");
  const command = (usage: string, description: string): Command =>
    parent
      .command(usage)
      .description(description)
      .addOption(envOption('--secrets <dir>', 'the folder of accounts').default('secrets'));

  command(
    'init',
    'make the accounts fleet, manager, operator, viewer and roadside, unless they exist',
  ).action((options: Options) =>
    change(options, async (secrets) => {
      for (const role of ROLES.filter((role) => role !== 'vehicle')) {
        const account = { name: role, role };
        const made = await secrets.add(account);
        process.stderr.write(`${made ? 'made' : 'kept'} ${secrets.pathOf(account)}\n`);
      }
    }),
  );

  command('add <name>', "make an account and print its password; a vehicle's name is its VIN")
    .addOption(new Option('--role <role>', 'what the account may do').choices(ROLES).default('vehicle'))
    .action((name: string, options: Options & { role: Role }) =>
      change(options, async (secrets) => {
        const account = { name, role: options.role };
        await secrets.add(account);
        process.stdout.write(`${secrets.password(account)}\n`);
      }),
    );

  command('show <name>', "print an account's password").action((name: string, options: Options) =>
    use(options, async (secrets) => {
      process.stdout.write(`${secrets.password(await secrets.require(name))}\n`);
    }),
  );

  command('remove <name>', 'delete an account').action((name: string, options: Options) =>
    change(options, async (secrets) => secrets.remove(await secrets.require(name))),
  );
}

async function use(options: Options, action: (secrets: Secrets) => Promise<void>): Promise<void> {
  const { Secrets } = await import('../broker/live/secrets.js');
  try {
    await action(new Secrets(options.secrets));
  } catch (error) {
    throw error instanceof InputError
      ? error
      : new InputError(`cannot use ${options.secrets}: ${messageOf(error)}`);
  }
}

/** Keeps Mosquitto's files in step with the accounts. */
function change(options: Options, action: (secrets: Secrets) => Promise<void>): Promise<void> {
  return use(options, async (secrets) => {
    const { writeMosquittoFiles } = await import('../broker/live/mosquitto.js');
    await action(secrets);
    await writeMosquittoFiles(secrets);
  });
}

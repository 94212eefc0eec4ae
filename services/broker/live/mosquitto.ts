/** Mosquitto's password and ACL files, derived from a folder of accounts. */
import { pbkdf2Sync, randomBytes } from 'node:crypto';
import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { InputError, messageOf } from '../../runtime/errors.js';
import { rightsOf, type Account } from '../access.js';
import type { Secrets } from './secrets.js';

/** Mosquitto 2.0 accepts no other length. */
const SALT_BYTES = 12;
const HASH_BYTES = 64;
/** Mosquitto's own default. It hashes in its only thread, and a fleet connects once for each vehicle. */
const ITERATIONS = 101;

/** Writes `mosquitto/passwd` and `mosquitto/acl` inside the folder. */
export async function writeMosquittoFiles(secrets: Secrets): Promise<void> {
  const logins = new Map<string, string>();
  const accounts = await secrets.accounts();
  for (const account of accounts) {
    if (logins.has(account.name)) throw new InputError(`"${account.name}" has more than one role`);
    logins.set(account.name, `${account.name}:${hash(secrets.password(account))}\n`);
  }
  const folder = join(secrets.folder, 'mosquitto');
  await mkdir(folder, { recursive: true, mode: 0o700 });
  await rewrite(join(folder, 'passwd'), [...logins.values()].join(''));
  await rewrite(
    join(folder, 'acl'),
    ['# Written by `paim secrets`, which overwrites any edit.\n', ...accounts.map(aclOf)].join('\n'),
  );
}

/** Each user is spelt out: a `pattern` line would hold for every role, and let a viewer write as a vehicle. */
function aclOf(account: Account): string {
  const { read, write } = rightsOf(account);
  return [
    `user ${account.name}\n`,
    ...read.map((filter) => `topic read ${filter}\n`),
    ...write.map((filter) => `topic write ${filter}\n`),
  ].join('');
}

function hash(password: string): string {
  const salt = randomBytes(SALT_BYTES);
  const key = pbkdf2Sync(password, salt, ITERATIONS, HASH_BYTES, 'sha512');
  return `$7$${ITERATIONS}$${salt.toString('base64')}$${key.toString('base64')}`;
}

/** Writes in place, so that the file keeps whatever lets Mosquitto read it: its owner, mode, ACL, link or mount. */
async function rewrite(path: string, text: string): Promise<void> {
  try {
    await writeFile(path, text, { mode: 0o600 });
  } catch (error) {
    throw new InputError(
      `the accounts have changed, but Mosquitto's files have not (${messageOf(error)}); ` +
        'run `paim secrets init` as a user who may write them',
    );
  }
}

/**
 * A folder of accounts: the file `<role>/<name>` holds a password. One subfolder per role lets a container
 * mount its own secret and no other.
 */
import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';
import { mkdir, readdir, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { ID_PATTERN } from '../../../protocol/limits.js';
import { InputError } from '../../runtime/errors.js';
import { readPasswordFile } from '../../runtime/secret-file.js';
import { ROLES, type Account, type Role } from '../access.js';

const PASSWORD_BYTES = 24;

export class Secrets {
  constructor(readonly folder: string) {}

  async accounts(): Promise<Account[]> {
    const byRole = await Promise.all(
      ROLES.map(async (role) => (await this.namesOf(role)).map((name) => ({ name, role }))),
    );
    return byRole.flat();
  }

  /** Looks in the listing, so that a user name never becomes a path and letter case counts on any system. */
  async find(name: string): Promise<Account | undefined> {
    return onlyOne(await this.accounts(), name);
  }

  password(account: Account): string {
    return readPasswordFile('--secrets', this.pathOf(account));
  }

  /** Reads the folder each time, so that accounts come and go without a restart. */
  async verify(name: string, password: Uint8Array): Promise<Account | undefined> {
    const account = await this.find(name);
    return account && timingSafeEqual(digest(this.password(account)), digest(password)) ? account : undefined;
  }

  /** Gives the account a random password, unless it has one. Returns whether it is new. */
  async add(account: Account): Promise<boolean> {
    if (!isAccountName(account.name)) {
      throw new InputError(
        `${JSON.stringify(account.name)} cannot name an account: use up to 64 letters, digits, "_", "." and "-", not starting with "." or "-"`,
      );
    }
    const known = await this.find(account.name);
    if (known && known.role !== account.role) {
      throw new InputError(`"${account.name}" already has the role ${known.role}`);
    }
    if (known) return false;
    await mkdir(join(this.folder, account.role), { recursive: true, mode: 0o700 });
    const password = randomBytes(PASSWORD_BYTES).toString('hex');
    await writeFile(this.pathOf(account), `${password}\n`, { mode: 0o600, flag: 'wx' });
    return true;
  }

  async remove(account: Account): Promise<void> {
    await rm(this.pathOf(account));
  }

  /** The account, or an error for the user. */
  async require(name: string): Promise<Account> {
    const account = await this.find(name);
    if (!account) throw new InputError(`no account ${JSON.stringify(name)} in ${this.folder}`);
    return account;
  }

  pathOf({ role, name }: Account): string {
    return join(this.folder, role, name);
  }

  private async namesOf(role: Role): Promise<string[]> {
    try {
      return (await readdir(join(this.folder, role))).filter(isAccountName).sort();
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'ENOENT') return [];
      throw error;
    }
  }
}

function onlyOne(accounts: readonly Account[], name: string): Account | undefined {
  const found = accounts.filter((account) => account.name === name);
  if (found.length > 1) {
    throw new InputError(`"${name}" has more than one role: ${found.map(({ role }) => role).join(', ')}`);
  }
  return found[0];
}

/** A colon ends the name in Mosquitto's password file. */
function isAccountName(name: string): boolean {
  return ID_PATTERN.test(name) && !name.includes(':');
}

/** Gives secrets of any length the equal length that a constant-time comparison needs. */
function digest(secret: string | Uint8Array): Buffer {
  return createHash('sha256').update(secret).digest();
}

/** Applies the access table to aedes, in the way that Mosquitto applies its ACL file. */
import type { Aedes, AuthenticateError, Client, PublishPacket } from 'aedes';
import { channelOf } from '../../../protocol/topics.js';
import { messageOf } from '../../runtime/errors.js';
import { matcherOf, rightsOf, type Account } from '../access.js';
import type { Refusals } from './refusals.js';
import type { Secrets } from './secrets.js';

interface Session {
  readonly account: Account;
  readonly readable: RegExp;
  readonly writable: RegExp;
}

/** aedes can only refuse a publish by hanging up, so a refused one is sent here, where nobody may read. */
const NOWHERE = '$refused';
const BAD_USER_NAME_OR_PASSWORD = 4;

export function guard(aedes: Aedes, secrets: Secrets, refusals: Refusals): void {
  const sessions = new WeakMap<Client, Session>();

  const logIn = async (name = '', password: Uint8Array): Promise<Account | undefined> => {
    try {
      const account = await secrets.verify(name, password);
      // A name that is not an account's may be a password typed in the wrong place.
      if (!account) refusals.note('login', { user: (await secrets.find(name))?.name });
      return account;
    } catch (error) {
      refusals.note('account', { reason: messageOf(error) });
      return undefined;
    }
  };

  aedes.authenticate = (client, name, password, done) => {
    void logIn(name, Buffer.from(password ?? [])).then((account) => {
      if (!account) {
        done(
          Object.assign(new Error(), { returnCode: BAD_USER_NAME_OR_PASSWORD }) as AuthenticateError,
          false,
        );
        return;
      }
      const { read, write } = rightsOf(account);
      sessions.set(client, { account, readable: matcherOf(read), writable: matcherOf(write) });
      // A second client with the same id evicts the first; only the same account may do that.
      client.id = `${account.name}/${client.id}`;
      done(null, true);
    });
  };

  const admit = aedes.authorizePublish.bind(aedes);
  // Last wills pass through here too.
  aedes.authorizePublish = (client, packet, done) => {
    const session = client ? sessions.get(client) : undefined;
    if (!session?.writable.test(packet.topic)) {
      refusals.note('publish', { user: session?.account.name, topic: packet.topic });
      discard(packet);
    }
    // Only a manager's messages and an operator's stop are kept; anything else could fill the broker's memory.
    const isStop = channelOf(packet.topic)?.types.includes('stop');
    if (session?.account.role !== 'manager' && !isStop) packet.retain = false;
    admit(client, packet, done);
  };

  // Any subscription is granted and each delivery is checked, so a wildcard yields just what the role may read.
  aedes.authorizeForward = (client, packet) =>
    sessions.get(client)?.readable.test(packet.topic) ? packet : null;
}

function discard(packet: PublishPacket): void {
  packet.topic = NOWHERE;
  packet.payload = '';
  packet.retain = false;
}

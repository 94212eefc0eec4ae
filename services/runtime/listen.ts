/** Opens a server's port, with a clear error when it cannot. */
import type { AddressInfo, Server } from 'node:net';
import { InputError, RunError } from './errors.js';

/** Returns the port, which the system chooses if `port` is 0. `flag` is how the user picks another. */
export function listen(server: Server, host: string, port: number, flag: string): Promise<number> {
  return new Promise((resolve, reject) => {
    const onError = (error: NodeJS.ErrnoException): void =>
      reject(
        error.code === 'EADDRINUSE'
          ? new RunError(`port ${port} on ${host} is already in use; choose another with ${flag}`)
          : new InputError(`cannot listen on ${host}, port ${port} (${error.code ?? error.message})`),
      );
    server.once('error', onError);
    server.listen(port, host, () => {
      server.off('error', onError);
      resolve((server.address() as AddressInfo).port);
    });
  });
}

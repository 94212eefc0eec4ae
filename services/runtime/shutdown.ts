/** Turns SIGINT, SIGTERM and SIGHUP into an orderly stop. */

/** npm passes a terminal's Ctrl-C on to its child, which therefore hears one key press twice. */
const ECHO_MS = 1000;

/**
 * Aborts on the first signal. The process then has `graceS` to finish by itself; after that, or on a second
 * signal, it exits with code 1.
 */
export function shutdownSignal(graceS = 8): AbortSignal {
  const controller = new AbortController();
  let firstAtMs = 0;
  const onSignal = (): void => {
    if (controller.signal.aborted) {
      if (performance.now() - firstAtMs > ECHO_MS) process.exit(1);
      return;
    }
    firstAtMs = performance.now();
    setTimeout(() => process.exit(1), graceS * 1000).unref();
    controller.abort();
  };
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(name, onSignal);
  return controller.signal;
}

export function aborted(signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    if (signal.aborted) resolve();
    else signal.addEventListener('abort', () => resolve(), { once: true });
  });
}

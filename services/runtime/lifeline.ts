/** Preloaded into child processes. The channel to the parent closes however the parent dies, even by SIGKILL. */

const GRACE_MS = 3000;

function onOrphaned(): void {
  // Whoever read our output is gone.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);
  setTimeout(() => process.exit(1), GRACE_MS).unref();
  if (!process.emit('SIGTERM')) process.exit(1);
}

// Windows has no SIGTERM to send, so a parent asks for an orderly stop by message.
process.on('message', (message) => {
  if (message === 'stop' && !process.emit('SIGTERM')) process.exit(0);
});
process.once('disconnect', onOrphaned);
process.channel?.unref();
if (process.send && !process.connected) onOrphaned();

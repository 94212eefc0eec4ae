/** Keeps a full disk or a closed pipe on stdout or stderr from ending the process. */

/** Logs and progress are not worth a run. Lost results are a failure, unless their reader has chosen to leave. */
export function surviveOutputErrors(): void {
  let isReported = false;
  process.stderr.on('error', () => undefined);
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code === 'EPIPE' || isReported) return;
    isReported = true;
    process.stderr.write(`paim: cannot write to stdout: ${error.message}\n`);
    process.exitCode ||= 1;
  });
}

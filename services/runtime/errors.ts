/** Errors meant for the user. The command line prints their message alone and exits with their code. */

/** Bad usage or input. The message names the cause and the place. */
export class InputError extends Error {
  readonly exitCode = 2;
}

/** A run that failed: a collision, gridlock, no broker or no manager. */
export class RunError extends Error {
  readonly exitCode = 1;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The page's own server. One that has been restarted on something else gets a fresh page. */
import type { Session } from '../view.js';

const RETRY_MS = 1000;
const CHECK_EVERY_MS = 2000;

async function fetched<Answer>(route: string): Promise<Answer | undefined> {
  try {
    return (await (await fetch(`api/${route}`)).json()) as Answer;
  } catch {
    return undefined;
  }
}

async function firstSession(): Promise<Session> {
  for (;;) {
    const first = await fetched<Session>('session');
    if (first) return first;
    await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
  }
}

export const session = await firstSession();

/** Rejects unless the server answers, and still serves the run that the page shows. */
export async function ask<Answer>(route: string, query: Record<string, string> = {}): Promise<Answer> {
  const response = await fetch(`api/${route}?${new URLSearchParams({ ...query, run: session.id })}`);
  if (!response.ok) throw new Error(`${route}: ${response.status}`);
  return (await response.json()) as Answer;
}

export function reloadOnAnotherSession(): void {
  const check = async (): Promise<void> => {
    const now = await fetched<string>('session-id');
    if (now !== undefined && now !== session.id) location.reload();
    else setTimeout(() => void check(), CHECK_EVERY_MS);
  };
  setTimeout(() => void check(), CHECK_EVERY_MS);
}

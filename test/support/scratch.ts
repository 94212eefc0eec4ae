import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Gives a run one temporary folder, since fixtures that several test files share cannot tell which is the last. */
export default function setup() {
  const folder = mkdtempSync(join(tmpdir(), 'paim-'));
  process.env.TMPDIR = folder;
  return () => rmSync(folder, { recursive: true, force: true });
}

/** The version of this software. */
import { createRequire } from 'node:module';

/** From the built package, whose files lie one folder deeper than their sources. */
export function softwareVersion(): string {
  const up = import.meta.url.endsWith('.ts') ? '../..' : '../../..';
  return (createRequire(import.meta.url)(`${up}/package.json`) as { version: string }).version;
}

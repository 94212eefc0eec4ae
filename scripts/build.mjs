// Compiles the sources into dist/ and copies what tsc leaves behind.
import { execFileSync } from 'node:child_process';
import { chmodSync, cpSync, rmSync } from 'node:fs';
import { buildCommand } from './build-command.mjs';
import { buildPage } from './build-page.mjs';

rmSync('dist', { recursive: true, force: true });
execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '--noCheck'], { stdio: 'inherit' });
cpSync('protocol/paim', 'dist/protocol/paim', { recursive: true });
await buildCommand();
chmodSync('dist/services/cli/main.js', 0o755);
buildPage();

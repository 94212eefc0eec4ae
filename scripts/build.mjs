// Compiles the sources into dist/ and copies what tsc leaves behind.
import { execFileSync } from 'node:child_process';
import { chmodSync, cpSync, rmSync } from 'node:fs';
import { resolve } from 'node:path';
import { build } from 'vite';

rmSync('dist', { recursive: true, force: true });
execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '--noCheck'], { stdio: 'inherit' });
cpSync('protocol/paim', 'dist/protocol/paim', { recursive: true });
chmodSync('dist/services/cli/main.js', 0o755);

// The page ships as a few flat files with its chart library inside, so it needs no CDN.
await build({
  configFile: false,
  root: 'services/dashboard/page',
  base: './',
  logLevel: 'warn',
  build: {
    outDir: resolve('dist/services/dashboard/public'),
    emptyOutDir: true,
    assetsDir: '.',
    assetsInlineLimit: 0,
    license: { fileName: 'licenses.md' },
  },
});

// Bundles the dashboard's page into a few flat files with its chart library inside, so that it needs no CDN.
// esbuild is one static program, so this also runs in a minimal base image and on any Node.js 20.
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { buildSync } from 'esbuild';

const SOURCE = 'services/dashboard/page';
const TARGET = 'dist/services/dashboard/public';

export function buildPage() {
  const entryPoints = [];
  const html = readFileSync(join(SOURCE, 'index.html'), 'utf8').replace(
    /\b(src|href)="\.\/([^"]+)"/g,
    (_link, attribute, path) => {
      entryPoints.push(`./${SOURCE}/${path}`);
      return `${attribute}="./${basename(path).replace(/\.ts$/, '.js')}"`;
    },
  );
  buildSync({
    entryPoints,
    entryNames: '[name]',
    outdir: TARGET,
    bundle: true,
    minify: true,
    format: 'esm',
    target: 'es2022',
    loader: { '.svg': 'copy' },
  });
  writeFileSync(join(TARGET, 'index.html'), html);
  cpSync('node_modules/uplot/LICENSE', join(TARGET, 'uplot-license.txt'));
}

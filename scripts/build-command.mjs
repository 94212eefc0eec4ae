// Bundles the `paim` command over its compiled entry point. Loading some 300 modules one by one would otherwise be
// most of every process's start-up. The library, and the threads that the command starts, use the plain modules.
import { cpSync, readFileSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { build } from 'esbuild';

const FOLDER = 'dist/services/cli';
/** The one package that is built in: every command needs it, and it alone is a hundred modules. */
const BUILT_IN = 'zod';

/** Modules find workers and data beside themselves, so each keeps the address that it had. */
const keepAddresses = {
  name: 'keep-addresses',
  setup(bundler) {
    bundler.onLoad({ filter: /\.js$/ }, ({ path }) => {
      const address = JSON.stringify(relative(FOLDER, path).replaceAll(sep, '/'));
      const source = readFileSync(path, 'utf8');
      return { contents: source.replaceAll('import.meta.url', `new URL(${address}, import.meta.url).href`) };
    });
  },
};

export async function buildCommand() {
  const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
  await build({
    entryPoints: [join(FOLDER, 'main.js')],
    outdir: FOLDER,
    chunkNames: 'bundle-[hash]',
    allowOverwrite: true,
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    external: Object.keys(dependencies).filter((name) => name !== BUILT_IN),
    plugins: [keepAddresses],
  });
  cpSync(`node_modules/${BUILT_IN}/LICENSE`, join(FOLDER, `${BUILT_IN}-license.txt`));
}

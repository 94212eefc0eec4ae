// Brings a checkout up to date: installs the locked packages and builds, each only if needed.
// It uses nothing but Node, and writes to stderr alone, so that the command after it keeps stdout.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, lstatSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const BUILD_INPUTS = ['protocol', 'services', 'bench', 'scripts', 'tsconfig.json', 'package-lock.json'];
const BUILD_STAMP = join(ROOT, 'dist', '.inputs');

function readJson(...path) {
  return JSON.parse(readFileSync(join(ROOT, ...path), 'utf8'));
}

function run(what, command, args, options = {}) {
  console.error(`paim: ${what}`);
  const { status, error } = spawnSync(command, args, { cwd: ROOT, stdio: ['ignore', 2, 2], ...options });
  if (status === 0) return;
  console.error(`paim: ${what} failed${error ? `: ${error.message}` : ''}`);
  process.exit(1);
}

function isInstalled() {
  // `npm ci` would empty a folder that other checkouts link to as well.
  if (lstatSync(join(ROOT, 'node_modules'), { throwIfNoEntry: false })?.isSymbolicLink()) return true;
  // npm writes this file last, so an interrupted install lacks it.
  if (!existsSync(join(ROOT, 'node_modules', '.package-lock.json'))) return false;
  const installed = readJson('node_modules', '.package-lock.json').packages;
  return Object.entries(readJson('package-lock.json').packages).every(
    ([path, { version, optional }]) => path === '' || optional || installed[path]?.version === version,
  );
}

function install() {
  // The flags undo what an outer `npm install --global`, `npm pack --dry-run` or NODE_ENV passes down.
  const flags = '--include=dev --global=false --dry-run=false --ignore-scripts --no-audit --no-fund';
  // On Windows npm is a batch file, which needs a shell.
  run('installing dependencies', `npm ci ${flags}`, [], { shell: true });
}

function filesUnder(path) {
  const stats = statSync(join(ROOT, path), { throwIfNoEntry: false });
  if (!stats?.isDirectory()) return stats ? [path] : [];
  return readdirSync(join(ROOT, path))
    .sort()
    .flatMap((name) => filesUnder(join(path, name)));
}

/** By content, because times of change say little after a checkout or a copy. */
function fingerprint() {
  const hash = createHash('sha256');
  for (const path of BUILD_INPUTS.flatMap(filesUnder)) {
    hash.update(`${path}\0`).update(readFileSync(join(ROOT, path)));
  }
  return hash.digest('hex');
}

if (parseInt(process.versions.node, 10) < 20) {
  console.error(`paim: needs Node.js 20 or later; this is ${process.version}`);
  process.exit(1);
}
if (!isInstalled()) install();
const inputs = fingerprint();
const built = existsSync(BUILD_STAMP) && readFileSync(BUILD_STAMP, 'utf8') === inputs;
if (!built || process.env.npm_lifecycle_event === 'build') {
  run('building', process.execPath, ['scripts/build.mjs']);
  writeFileSync(BUILD_STAMP, inputs);
}

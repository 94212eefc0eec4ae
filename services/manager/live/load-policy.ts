/** Users' own policies. They come from a local file named at start-up, and never from the network. */
import { spawnSync } from 'node:child_process';
import { accessSync, constants, statSync } from 'node:fs';
import { delimiter, parse, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { ID_PATTERN } from '../../../protocol/limits.js';
import { InputError, messageOf } from '../../runtime/errors.js';
import { inCaseOf } from '../../scenario/letter-case.js';
import { awaitedPolicy, PolledPolicy } from '../policies/link.js';
import { POLICY_NAMES } from '../policies/names.js';
import type { PolicyFactory } from '../policies/policy.js';
import { PolicyProcess, type Program } from './policy-process.js';

/** So that `import paim` works in a policy even if the package has not been installed. */
const PYTHON_PACKAGE = new URL('../../../../python', import.meta.url);
const PYTHON_CHECK = 'import sys; compile(open(sys.argv[1], "rb").read(), sys.argv[1], "exec")';

/** The policy to start with, and any that it adds to the built-in ones. */
export interface PolicyChoice {
  readonly policy: string;
  readonly policies: Record<string, PolicyFactory>;
}

function isBuiltIn(name: string): boolean {
  return POLICY_NAMES.some((builtIn) => builtIn === name);
}

async function fromModule(path: string): Promise<PolicyFactory> {
  let factory: unknown;
  try {
    factory = ((await import(pathToFileURL(path).href)) as { default?: unknown }).default;
  } catch (error) {
    throw new Error(`cannot load the policy: ${messageOf(error)}`, { cause: error });
  }
  if (typeof factory === 'function') return factory as PolicyFactory;
  throw new Error('the default export must be a function that returns { schedule(view) }');
}

function pythonProgram(path: string): Program {
  const { error, status, stderr } = spawnSync('python3', ['-c', PYTHON_CHECK, path], { encoding: 'utf8' });
  if (error) throw new Error(`cannot run python3: ${error.message}`);
  if (status !== 0) {
    const line = [...stderr.matchAll(/, (line \d+)/g)].at(-1)?.[1] ?? 'python3';
    throw new Error(`cannot load the policy: ${line}: ${stderr.trim().split('\n').at(-1)}`);
  }
  const PYTHONPATH = [process.env.PYTHONPATH, fileURLToPath(PYTHON_PACKAGE)].filter(Boolean).join(delimiter);
  const env = { ...process.env, PYTHONPATH, PYTHONIOENCODING: 'utf-8' };
  return { command: 'python3', args: ['-u', path], env };
}

function executable(path: string): Program {
  try {
    accessSync(path, constants.X_OK);
  } catch {
    throw new Error('a policy must be a .js file, a .py file or an executable; try chmod +x');
  }
  return { command: path, args: [], env: { ...process.env } };
}

/**
 * Takes what `--policy` was given: a built-in name in any case, a module whose default export is a PolicyFactory, or
 * a program that speaks the policy link. In `realTime`, the manager does not wait for a program's answers.
 */
export async function loadPolicy(nameOrPath: string, { realTime = false } = {}): Promise<PolicyChoice> {
  const builtIn = inCaseOf(nameOrPath, POLICY_NAMES);
  if (isBuiltIn(builtIn)) return { policy: builtIn, policies: {} };
  const path = resolve(nameOrPath);
  const { name, ext } = parse(path);
  try {
    if (!statSync(path).isFile()) throw new Error('a folder');
  } catch {
    throw new InputError(
      /[./\\]/.test(nameOrPath) && !nameOrPath.includes('://')
        ? `${nameOrPath}: no such policy file`
        : `unknown policy "${nameOrPath}"; use one of ${POLICY_NAMES.join(', ')}, or the path of a local .js file, .py file or executable`,
    );
  }
  try {
    if (isBuiltIn(name) || !ID_PATTERN.test(name))
      throw new Error(
        'a policy is named after its file, so use letters, digits, "-" or "_", and no built-in name',
      );
    if (/^\.[cm]?js$/i.test(ext)) return { policy: name, policies: { [name]: await fromModule(path) } };
    const program = /^\.py$/i.test(ext) ? pythonProgram(path) : executable(path);
    const factory: PolicyFactory = (context) => {
      const channel = new PolicyProcess(name, program);
      return realTime ? new PolledPolicy(channel, context) : awaitedPolicy(channel, context);
    };
    return { policy: name, policies: { [name]: factory } };
  } catch (error) {
    throw new InputError(`${nameOrPath}: ${messageOf(error)}`);
  }
}

/** Users' own policies. They come from a local file named at start-up, and never from the network. */
import { existsSync } from 'node:fs';
import { parse, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ID_PATTERN } from '../../../protocol/limits.js';
import { InputError, messageOf } from '../../runtime/errors.js';
import { inCaseOf } from '../../scenario/letter-case.js';
import { POLICY_NAMES } from '../policies/names.js';
import type { PolicyFactory } from '../policies/policy.js';

/** The policy to start with, and any that it adds to the built-in ones. */
export interface PolicyChoice {
  readonly policy: string;
  readonly policies: Record<string, PolicyFactory>;
}

function isBuiltIn(name: string): boolean {
  return POLICY_NAMES.some((builtIn) => builtIn === name);
}

/** Takes what `--policy` was given: a built-in name in any case, or a file whose default export is a PolicyFactory. */
export async function loadPolicy(nameOrPath: string): Promise<PolicyChoice> {
  const builtIn = inCaseOf(nameOrPath, POLICY_NAMES);
  if (isBuiltIn(builtIn)) return { policy: builtIn, policies: {} };
  if (!/\.[cm]?js$/.test(nameOrPath) || nameOrPath.includes('://')) {
    throw new InputError(
      `unknown policy "${nameOrPath}"; use one of ${POLICY_NAMES.join(', ')}, or the path of a local .js file`,
    );
  }
  const path = resolve(nameOrPath);
  const { name } = parse(path);
  if (!existsSync(path)) throw new InputError(`${nameOrPath}: no such policy file`);
  if (isBuiltIn(name) || !ID_PATTERN.test(name)) {
    throw new InputError(
      `${nameOrPath}: a policy is named after its file, so use letters, digits, "-" or "_", and no built-in name`,
    );
  }
  let factory: unknown;
  try {
    factory = ((await import(pathToFileURL(path).href)) as { default?: unknown }).default;
  } catch (error) {
    throw new InputError(`${nameOrPath}: cannot load the policy: ${messageOf(error)}`);
  }
  if (typeof factory !== 'function') {
    throw new InputError(
      `${nameOrPath}: the default export must be a function that returns { schedule(view) }`,
    );
  }
  return { policy: name, policies: { [name]: factory as PolicyFactory } };
}

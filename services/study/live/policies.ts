/** The policies that a study was asked to run. */
import { loadPolicy } from '../../manager/live/load-policy.js';
import { InputError } from '../../runtime/errors.js';
import type { StudyPolicy } from '../plan.js';

/** Loads each policy once, so that a bad one is refused before any run starts. */
export async function policiesOf(namesOrFiles: readonly string[]): Promise<StudyPolicy[]> {
  const policies: StudyPolicy[] = [];
  for (const given of namesOrFiles) {
    const { policy: name, policies: own } = await loadPolicy(given);
    if (policies.some((policy) => policy.name === name)) {
      throw new InputError(`--policies: two policies are named "${name}"; rename one of the files`);
    }
    policies.push(Object.hasOwn(own, name) ? { name, file: given } : { name });
  }
  return policies;
}

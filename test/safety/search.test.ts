import { describe, expect, it } from 'vitest';
import { SCENES } from '../../services/simulator/faults/search-scenes.js';
import { branchesOf, type Branch } from '../../services/simulator/faults/search.js';
import { perform } from '../../services/simulator/faults/tasks.js';
import { plantInManager, plantInSending } from '../support/plant.js';

const explore = (branch: Branch) => perform({ branch, name: 'scene' });
const upsets = (name: string, everyS: number) => branchesOf(SCENES[name], { messages: 0, everyS });

function firstFailure(branches: Branch[]) {
  for (const branch of branches) {
    const [failure] = explore(branch).failures;
    if (failure) return failure;
  }
  return 'nothing was caught';
}

describe('the systematic search', () => {
  it.each(['crossing', 'following'])(
    'finds nothing with any one faulty message in the scene "%s"',
    (name) => {
      const { runs, failures } = explore({ scene: SCENES[name], messages: 1 });
      expect(runs).toBeGreaterThan(3 * 12);
      expect(failures).toEqual([]);
    },
  );

  it.each(Object.keys(SCENES))('finds nothing with a crash or mishap in the scene "%s"', (name) => {
    expect(firstFailure(upsets(name, 4))).toBe('nothing was caught');
  });

  it('finds a planted bug that needs one message lost', () => {
    // Frees a reservation whose Acknowledge is missing.
    plantInManager(({ ledger, outbox }) => {
      for (const { vin } of ledger.all()) if (outbox.pendingFor(vin)?.type === 'confirm') ledger.release(vin);
    });
    const branch = { scene: SCENES.crossing };
    expect(explore({ ...branch, messages: 0 }).failures).toEqual([]);
    expect(firstFailure([{ ...branch, messages: 1 }])).toMatch(/"fate":"(lost|delayed)"/);
  });

  it('finds a planted bug that needs a crash at the right instant', () => {
    // Grants at once after losing its state, and minds no plan that it has not granted.
    plantInManager(({ ledger }) => {
      ledger.unknownUntilS = -Infinity;
      ledger.blocker = () => undefined;
    });
    const crashes = upsets('four', 0.1).filter(({ scene }) =>
      scene.faults.some((fault) => 'amnesia' in fault),
    );
    expect(firstFailure(crashes)).toMatch(/amnesia.*: (conflicting|collision)/);
  });

  it('finds a planted bug that needs a mishap', () => {
    plantInSending((message) =>
      message.type === 'reject' && message.reason === 'hazard' ? undefined : message,
    );
    expect(firstFailure(upsets('crossing', 0.5))).toMatch(/mishap.*: collision .*avoidable/);
  });
});

import { describe, expect, it } from 'vitest';
import { Callbacks } from '../../services/manager/traffic/callbacks.js';
import { SCENES } from '../../services/simulator/faults/scenes.js';
import { branchesOf, explore, type Branch } from '../../services/simulator/faults/search.js';
import { Driver } from '../../services/vehicle/control/driver.js';
import { Lookout } from '../../services/vehicle/control/lookout.js';
import { Drive, sceneOf } from '../support/drive.js';
import { plant, plantInManager } from '../support/plant.js';

const scene = (name: string) => SCENES.findIndex((each) => each.name === name);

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
      const { runs, failures } = explore({ scene: scene(name), upset: undefined, depth: 1 });
      expect(runs).toBeGreaterThan(3 * 12);
      expect(failures).toEqual([]);
    },
  );

  it.each(SCENES.map(({ name }) => name))(
    'finds nothing with a crash or mishap in the scene "%s"',
    (name) => {
      expect(firstFailure(branchesOf(scene(name), 0, 4))).toBe('nothing was caught');
    },
  );

  it('finds a planted bug that needs one message lost', () => {
    // Frees a reservation whose Acknowledge is missing.
    plantInManager(({ ledger, outbox }) => {
      for (const { vin } of ledger.all()) if (outbox.pendingFor(vin)?.type === 'confirm') ledger.release(vin);
    });
    const branch = { scene: scene('crossing'), upset: undefined };
    expect(explore({ ...branch, depth: 0 }).failures).toEqual([]);
    expect(firstFailure([{ ...branch, depth: 1 }])).toMatch(/message \d+ (lost|delayed): /);
  });

  it('finds a planted bug that needs a crash at the right instant', () => {
    // Grants at once after losing its state, and minds no plan that it has not granted.
    plantInManager(({ ledger }) => {
      ledger.unknownUntilS = -Infinity;
      ledger.blocker = () => undefined;
    });
    const crashes = branchesOf(scene('four'), 0, 0.1).filter(
      ({ upset }) => upset && 'crash' in upset && upset.crash === 'amnesia',
    );
    expect(firstFailure(crashes)).toMatch(/amnesia at .*: (conflicting|collision)/);
  });

  it('finds a planted bug that needs a mishap', () => {
    plant(Callbacks.prototype, 'send', () => () => undefined);
    expect(firstFailure(branchesOf(scene('crossing'), 0, 0.5))).toMatch(
      /of [AB] at .*: collision .*avoidable/,
    );
  });
});

describe('a collision is judged', () => {
  function findings(upset: (drive: Drive) => void) {
    const drive = new Drive(sceneOf(['A', 0, 'north'], ['B', 2, 'north'])).to('A', -20);
    upset(drive);
    return drive.wait(15).checkers.verdicts.map(({ finding }) => finding);
  }
  const breakDown = (drive: Drive) => drive.checkers.strike(drive.car('A'), 'breakDown');

  it('avoidable when the follower could have stopped, and nobody told it', () => {
    expect(findings(breakDown)).toEqual([]);
    plant(Callbacks.prototype, 'send', () => () => undefined);
    plant(Lookout.prototype, 'limitM', () => () => undefined);
    expect(findings(breakDown)).toEqual(['avoidable']);
  });

  it('unheard when it was told, and its radio was dead', () => {
    expect(findings((drive) => (drive.car('B').client.downCuts++, breakDown(drive)))).toEqual(['unheard']);
  });

  it('avoidable, whatever the radio, when the follower had no plan to drive', () => {
    plant(Driver.prototype, 'approach', () => () => 0);
    const drive = new Drive(sceneOf(['A', 0, 'north'], ['B', 2, 'north'])).to('A', -200);
    drive.car('B').client.downCuts++;
    breakDown(drive);
    expect(drive.wait(15).checkers.verdicts.map(({ finding }) => finding)).toEqual(['avoidable']);
  });

  it('faultless, which is never excused, when no vehicle has failed', () => {
    expect(findings((drive) => (drive.car('B').client.downCuts++, drive.run.breakDown('A')))).toEqual([
      'faultless',
    ]);
  });
});

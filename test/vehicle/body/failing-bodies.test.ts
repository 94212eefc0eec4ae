import { describe, expect, it } from 'vitest';
import { BODIES } from '../../../protocol/body.js';
import { LAG_DOUBT } from '../../../protocol/envelope.js';
import type { State } from '../../../protocol/messages.js';
import { nearestStopM } from '../../../protocol/stopping.js';
import { seededRandom } from '../../../services/runtime/random.js';
import { bodyOn } from '../../../services/vehicle/body/virtual-body.js';
import { LAST_GAP_M } from '../../../services/vehicle/control/following.js';
import { Drive, sceneOf } from '../../support/drive.js';

describe.each(['road', 'sluggish'] as const)('a %s body', (body) => {
  it.each(['hardBrake', 'breakDown'] as const)(
    'that is quicker than it declares stops no sooner after a %s than any of its States allows',
    (mishap) => {
      const { accelerationLagS, deadTimeS } = BODIES[body];
      const quick = {
        ...BODIES[body],
        accelerationLagS: accelerationLagS * (1 - LAG_DOUBT),
        deadTimeS: deadTimeS * (1 - LAG_DOUBT),
      };
      for (const seed of [1, 2, 3, 4]) {
        const drive = new Drive(sceneOf(['A', 0, 'north']), { body });
        const { world } = drive.run;
        world.equip = ({ course }) => ({ body: bodyOn(course, quick, seededRandom(seed)), real: false });
        drive.wait(4 * seed).checkers.strike(drive.car('A'), mishap);
        const claimsM: number[] = [];
        drive.until(() => {
          claimsM.push(nearestStopM(drive.car('A').agent.state as State, world.junction.rules));
          return drive.at('A').speedMps === 0;
        });
        expect(Math.max(...claimsM) - drive.at('A').positionM).toBeLessThan(LAST_GAP_M);
      }
    },
  );

  it('that does not set off gives its plan up before its follower is on it', () => {
    const drive = new Drive(sceneOf(['A', 0, 'north'], ['B', 2, 'north']), { body });
    drive.wait(1).run.world.command('hold');
    drive.wait(45).car('A').body.tampering = { command: (command) => ({ ...command, accelerationMps2: -3 }) };
    drive.run.world.command('resume');
    drive.until(() => drive.at('B').committed).wait(10);
    expect(drive.troubles('A')).toContain('slow');
    expect(drive.collisions).toBe(0);
  });
});

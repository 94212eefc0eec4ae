import { describe, it } from 'vitest';
import type { MessageOf } from '../../protocol/messages.js';
import { overlap } from '../../services/monitor/collisions.js';
import { readiness, Testbed } from '../integration/testbed.js';

const PEOPLE = ['--pedestrians', '400'];

function walking({ walks, detections }: MessageOf<'report'>) {
  return walks.some(({ figure }) => figure === 'walk') && detections.some(({ speedMps }) => speedMps > 0);
}

/** A junction in the middle of a walk, with vehicles waiting for it. */
async function duringWalk(bed: Testbed, ...managerArgs: string[]) {
  await bed.broker();
  const manager = await bed.activeManager(...PEOPLE, ...managerArgs);
  bed.paim('fleet', '--flow', '500');
  await bed.next('request');
  const roadside = bed.paim('roadside', ...PEOPLE, '--http-port', '0');
  return { manager, roadside, report: await bed.next('report', walking) };
}

describe.concurrent('during a walk', () => {
  it('a manager is killed and returns; nobody is hit, and people and traffic go on', async ({
    expect,
    onTestFinished,
  }) => {
    const bed = new Testbed(onTestFinished);
    const state = ['--state-dir', bed.tempDir()];
    const { manager, roadside } = await duringWalk(bed, ...state);
    await manager.stop('SIGKILL');
    await bed.next(
      'report',
      ({ heads, walks }) => heads[0]?.aspect === 'red' && walks.every(({ figure }) => figure !== 'walk'),
    );
    await readiness(roadside, /no manager answers/);

    bed.manager(...PEOPLE, ...state);
    await Promise.all([bed.trafficFlows(2), bed.next('report', walking)]);
    expect(bed.summary().collisions).toBe(0);
    expect(bed.summary().pedestrians).toBeGreaterThan(1);
    expect(await roadside.stop()).toMatchObject({ code: 0 });
  });

  it('the roadside unit is killed; nobody is hit, and traffic resumes', async ({
    expect,
    onTestFinished,
  }) => {
    const bed = new Testbed(onTestFinished);
    const { roadside } = await duringWalk(bed);
    const from = bed.heard.length;
    await roadside.stop('SIGKILL');
    await bed.trafficFlows(2);

    // Its simulated people die with it, so they are walked on from its last Report, at half their speed.
    const last = bed.all('report').at(-1)!;
    const walkers = last.detections.filter(({ speedMps }) => speedMps > 0);
    const states = bed.all('state', from);
    const hits = states.filter((state) =>
      walkers.some((person) => {
        const onM = Math.min(8.6, (person.speedMps / 2) * Math.max(0, state.timeS - last.timeS));
        const [xM, yM] = [
          person.xM + onM * Math.cos(person.headingRad),
          person.yM + onM * Math.sin(person.headingRad),
        ];
        return overlap(state, { ...person, xM, yM });
      }),
    );
    expect([walkers.length > 0, hits, bed.summary().collisions]).toEqual([true, [], 0]);
  });
});

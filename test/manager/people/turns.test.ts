import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Junction } from '../../../protocol/geometry/junction.js';
import { demandOf } from '../../../services/manager/people/drivers/demand.js';
import { groupsOf, type Group } from '../../../services/manager/people/drivers/group.js';
import { Turns } from '../../../services/manager/people/drivers/turns.js';
import { resolveSetup } from '../../../services/scenario/resolve.js';

const arms = ['north', 'east', 'south', 'west'].map((name) => ({
  name,
  lanes: [['left' as const], ['straight' as const]],
}));
const junction = new Junction(resolveSetup({ version: 1, junction: { arms } }).junction);
const ids = junction.routes.map(({ movement }) => movement.id);

function groupsFor(phases: string[][], permitted: string[] = []) {
  const all = [...phases, ...ids.map((id) => [id])].map((green) => ({
    green,
    permitted: green.length > 1 ? permitted : [],
  }));
  return groupsOf(junction, { sight: [], latencyS: 0, noiseM: 0, phases: all });
}

function queueAt(group: Group, length: number, moves: boolean, nowS: number) {
  group.drivers = Array.from({ length }, (_, place) => ({
    ...{ kind: 'human', lane: group.lanes[0], seenAtS: nowS, lengthM: 5 },
    ...{ positionM: -8 - 7 * place, speedMps: moves ? 5 : 0 },
  }));
  group.waitingSinceS = group.stage.name === 'green' ? Infinity : Math.min(group.waitingSinceS, nowS);
}

it('lets two lanes be green together if any phase has both, and knows whom a turn gives way to', () => {
  const [left, straight] = ['north-1-left', 'south-2-straight'];
  const groups = groupsFor([[left, straight]], [left]);
  const [turning, oncoming] = [left, straight].map((id) =>
    groups.find(({ routes }) => routes[0].movement.id === id)!,
  );
  expect(groups.filter((group) => !turning.conflictsWith(group))).toEqual([turning, oncoming]);
  expect([turning.givesWayTo, oncoming.givesWayTo]).toEqual([[oncoming], []]);
});

it('breaks an endless stream for a turn that finds no gap in it, though nobody else waits', () => {
  const [left, straight] = ['north-1-left', 'south-2-straight'];
  const groups = groupsFor([[left, straight]], [left]);
  const pair = [left, straight].map((id) => groups.find(({ routes }) => routes[0].movement.id === id)!);
  const turns = new Turns();
  const shown = Array.from({ length: 150 }, (_, nowS) => {
    const moving = pair[1].stage.name === 'green' ? pair[1] : pair[0];
    for (const group of pair) queueAt(group, 4, group === moving, nowS);
    turns.tick(new Map(pair.map((group) => [group, demandOf(group, () => false, nowS)])), nowS);
    for (const group of turns.holders)
      if (group.stage.name === 'red') group.stage = { name: 'green', fromS: nowS };
    return pair.map(({ stage }) => stage.name[0]).join('');
  });
  expect(shown.join(' ')).toMatch(/^(gg ){10,50}(gr ){5,50}gg /);
});

it('serves every lane, and never two that conflict, under any phases and however endless the queues', () => {
  const phases = fc.array(fc.subarray(ids, { minLength: 2, maxLength: 4 }), { maxLength: 6 });
  const queues = fc.array(fc.constantFrom(1, 3, 12), { minLength: ids.length, maxLength: ids.length });
  const property = fc.property(phases, queues, (given, lengths) => {
    const groups = groupsFor(given);
    const turns = new Turns();
    const servedAtS = groups.map(() => 0);
    for (let nowS = 0; nowS < 600; nowS++) {
      groups.forEach((group, i) => {
        const green = group.stage.name === 'green';
        queueAt(group, lengths[i], green, nowS);
        if (green) servedAtS[i] = nowS;
      });
      turns.tick(new Map(groups.map((group) => [group, demandOf(group, () => false, nowS)])), nowS);
      for (const group of turns.holders) {
        if (group.rivals.some((rival) => turns.holders.has(rival) || rival.stage.name === 'green'))
          expect.unreachable('conflicting turns');
        if (group.stage.name === 'red' && group.rivals.every(({ redFromS }) => redFromS < nowS))
          group.stage = { name: 'green', fromS: nowS };
      }
      // Each of the others may go first, for the longest green and a change.
      if (nowS - Math.min(...servedAtS) > 55 * groups.length) expect.unreachable('a lane is starved');
    }
  });
  fc.assert(property, { seed: 1, numRuns: 5 });
});

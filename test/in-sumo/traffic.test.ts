/** Runs in Debian's SUMO, judged by what SUMO itself writes. */
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, it, type TestContext } from 'vitest';
import { DEFAULT_SENSOR } from '../../services/sumo/roadside/detectors.js';
import { prepare } from '../../services/sumo/live/prepare.js';
import { runSumo } from '../../services/sumo/live/run.js';
import type { Traffic } from '../../services/sumo/traci/traffic.js';
import { VirtualManagers } from '../../services/sumo/managers/virtual-managers.js';
import { PERFECT_NETWORK } from '../../services/simulator/network.js';
import { Processes, runPaim } from '../support/processes.js';
import { describeWith } from '../support/requires.js';
import * as models from './models.js';

const { corridor, crossroads, elements, trips, watchLights, CORRIDOR_ENDS, CROSSROADS_ENDS } = models;

function scratch({ onTestFinished }: TestContext) {
  return new Processes(onTestFinished).tempDir();
}

async function sumo(args: string[], sumoArgs: string[] = []) {
  const { code, stdout, stderr } = await runPaim(['sumo', ...args, '--json', '--', ...sumoArgs]);
  expect(code, stderr).toBe(0);
  const summary = JSON.parse(stdout);
  expect(summary).toMatchObject({ collisions: 0, completed: summary.offered });
  return summary;
}

/** The time at which each vehicle first shows on one of a junction's internal lanes. */
function entries(fcd: string, junction: string) {
  const first = new Map<string, Record<string, string>>();
  for (const row of elements(fcd, 'vehicle'))
    if (row.lane.startsWith(`:${junction}_`) && !first.has(row.id)) first.set(row.id, row);
  return [...first.values()];
}

describeWith('SUMO', models.SUMO, 'paim sumo', () => {
  it('drives a corridor of short roads, and leaves the vehicles as SUMO made them', async (context) => {
    const folder = scratch(context);
    const demand = trips(CORRIDOR_ENDS, 2000, 180, [...Array(9).fill('car'), 'bus']);
    const config = corridor(folder, demand);
    const [ours, alone, crashes, fcd] = ['ours', 'alone', 'crashes', 'fcd'].map((name) =>
      join(folder, `${name}.xml`),
    );
    const summary = await sumo(
      [config],
      ['--tripinfo-output', ours, '--collision-output', crashes, '--fcd-output', fcd],
    );
    execFileSync('sumo', ['-c', config, '--tripinfo-output', alone, '--step-length', '0.1', '-X', 'never'], {
      stdio: 'pipe',
    });

    const done = elements(ours, 'tripinfo');
    const delayOf = (rows: typeof done) =>
      rows.reduce((sum, row) => sum + Number(row.timeLoss) + Number(row.departDelay), 0) / rows.length;
    const factorsOf = (rows: typeof done) =>
      Object.fromEntries(rows.map(({ id, speedFactor }) => [id, speedFactor]));
    expect(summary.junctions).toEqual(['A', 'B']);
    expect(done).toHaveLength(demand.length - 2);
    expect(new Set(done.map(({ vType }) => vType))).toEqual(new Set(['paim_car', 'paim_bus']));
    expect(factorsOf(done)).toEqual(factorsOf(elements(alone, 'tripinfo')));
    expect(elements(crashes, 'collision')).toEqual([]);
    expect(summary.delayMeanS).toBeCloseTo(delayOf(done), 6);
    expect(summary.delayMeanS).toBeLessThan(delayOf(elements(alone, 'tripinfo')) / 2);
    expect(summary.agentCrossings).toBeGreaterThan(
      0.95 * (entries(fcd, 'A').length + entries(fcd, 'B').length),
    );
  });

  it('keeps drivers to proper signals, with automated vehicles crossing on red among them', async (context) => {
    const folder = scratch(context);
    const lights = watchLights(folder, 'C');
    const fcd = join(folder, 'fcd.xml');
    const config = crossroads(folder, trips(CROSSROADS_ENDS, 900, 300));
    const summary = await sumo([config, '--automated', '0.7'], [...lights.args, '--fcd-output', fcd]);
    expect(summary.otherCollisions).toBe(0);
    expect(summary.drivers.completed).toBeGreaterThan(10);

    // The links are numbered by arm, three to each, and opposite arms share a phase.
    const changes = lights.changes().slice(1);
    const spells = [0, 3, 6, 9].flatMap((link) => {
      const own = changes.filter(({ state }, i) => state[link] !== changes[i - 1]?.state[link]);
      return own.slice(0, -1).map(({ atS, state }, i) => ({
        link,
        light: state[link],
        atS,
        endS: own[i + 1].atS,
        next: own[i + 1].state[link],
      }));
    });
    const [greens, yellows] = [/g/i, /y/].map((light) => spells.filter((spell) => light.test(spell.light)));
    expect(greens.length).toBeGreaterThan(10);
    expect(greens.filter(({ atS, endS, next }) => endS - atS < 4.95 || next !== 'y')).toEqual([]);
    expect(yellows.filter(({ atS, endS }) => endS - atS < 3.7)).toEqual([]);
    for (const green of greens) {
      const rivals = yellows.filter(({ link, atS }) => link % 2 !== green.link % 2 && atS < green.endS);
      expect(green.atS - Math.max(...rivals.map(({ endS }) => endS))).toBeGreaterThan(1.4);
    }

    const onRed = entries(fcd, 'C').filter(({ time, lane }) => {
      const link = Number(lane.split('_')[1]);
      return changes.findLast(({ atS }) => atS <= Number(time))?.state[link] === 'r';
    });
    expect(onRed.filter(({ type }) => type.startsWith('paim')).length).toBeGreaterThan(15);
    expect(onRed.filter(({ type }) => !type.startsWith('paim'))).toEqual([]);
  });

  it('mixes drivers in on the corridor, in left-hand traffic, with the worst sensor and a lossy radio', async (context) => {
    const config = corridor(scratch(context), trips(CORRIDOR_ENDS, 1200, 150), ['--lefthand']);
    const sensor = ['--sensor-range', '40', '--sensor-latency', '1000', '--sensor-noise', '0.5'];
    const summary = await sumo([
      config,
      '--automated',
      '0.75',
      '--loss',
      '0.2',
      '--latency',
      '30',
      ...sensor,
    ]);
    expect(summary.agentCrossings).toBeGreaterThan(5);
  });

  it('lights a green for a driver who stands well back, as behind an agent that waits for that green', async (context) => {
    const folder = scratch(context);
    const lights = watchLights(folder, 'C');
    const held =
      '<trip id="held" depart="0" departPos="175" from="n-C" to="C-s"><stop lane="n-C_0" endPos="175.5" duration="30"/></trip>';
    await sumo([crossroads(folder, [held]), '--automated', '0'], lights.args);
    expect(lights.changes().find(({ state }) => state.startsWith('GG'))?.atS).toBeLessThan(10);
  });

  it('lets nobody in while the road beyond is full', async (context) => {
    const folder = scratch(context);
    const stalled =
      '<trip id="stalled" depart="0" from="C-e" to="C-e"><stop lane="C-e_0" endPos="30" duration="70"/></trip>';
    const flows = ['w-C" to="C-e', 'n-C" to="C-s'].map(
      (way, i) => `<flow id="f${i}" begin="0" end="50" period="4" from="${way}"/>`,
    );
    const fcd = join(folder, 'fcd.xml');
    await sumo([crossroads(folder, [stalled, ...flows])], ['--fcd-output', fcd]);
    const rows = elements(fcd, 'vehicle').filter(
      ({ speed, time }) => Number(speed) < 0.1 && Number(time) < 80,
    );
    const inTheWay = rows.filter(
      ({ lane, pos }) => lane.startsWith(':') || (lane === 'C-e_0' && Number(pos) < 5),
    );
    expect(rows.some(({ lane, time }) => lane === 'w-C_0' && Number(time) > 60)).toBe(true);
    expect(inTheWay).toEqual([]);
  });

  it('calls vehicles back for a driver who runs the light', async (context) => {
    const folder = scratch(context);
    // It rolls over the line into a dense stream, too soon to be given a green, and looks out for nobody.
    const reckless =
      '<vType id="reckless" maxSpeed="3" jmDriveAfterRedTime="999" jmIgnoreFoeProb="1" jmIgnoreFoeSpeed="99" jmIgnoreJunctionFoeProb="1"/>';
    const runs = [20, 50.3, 80.6].map(
      (atS) =>
        `<trip id="r${atS}" type="reckless" depart="${atS}" departPos="188" departSpeed="2.5" from="n-C" to="C-s"/>`,
    );
    const stream =
      '<flow id="f" type="paim" begin="0" end="90" period="1.5" departSpeed="max" from="w-C" to="C-e"/>';
    const lights = watchLights(folder, 'C');
    const fcd = join(folder, 'fcd.xml');
    const config = crossroads(folder, [reckless, '<vType id="paim" tau="0.5" sigma="0"/>', stream, ...runs]);
    await sumo([config, '--automated', '0'], [...lights.args, '--fcd-output', fcd]);
    const ran = entries(fcd, 'C').filter(
      ({ type, time }) =>
        type === 'reckless' && lights.changes().findLast(({ atS }) => atS <= Number(time))?.state[1] === 'r',
    );
    expect(ran).toHaveLength(runs.length);
  });

  it('serves a bus stop on the approach, and a vehicle too slow for an agent', async (context) => {
    const folder = scratch(context);
    const tripinfo = join(folder, 'trips.xml');
    const config = crossroads(folder, [
      '<vType id="bus" vClass="bus"/><vType id="tractor" maxSpeed="6"/>',
      '<trip id="bus" type="bus" depart="0" from="w-C" to="C-e"><stop lane="w-C_0" endPos="150" duration="15"/></trip>',
      '<trip id="tractor" type="tractor" depart="0" from="n-C" to="C-s"/>',
    ]);
    const summary = await sumo([config], ['--tripinfo-output', tripinfo]);
    const done = Object.fromEntries(elements(tripinfo, 'tripinfo').map((trip) => [trip.id, trip]));
    expect(Number(done.bus.stopTime)).toBeGreaterThanOrEqual(15);
    expect(Number(done.tractor.routeLength) / Number(done.tractor.duration)).toBeLessThan(6);
    expect(summary.agentCrossings).toBe(2);
  });

  it('manages the two nodes of one signal as one, and gives signals to a junction that has none', async (context) => {
    const joined = await sumo([
      models.staggered(scratch(context), trips(models.STAGGERED_ENDS, 700, 120)),
      '--automated',
      '0.8',
    ]);
    expect(joined.junctions).toEqual(['A,B']);
    const bare = crossroads(scratch(context), trips(CROSSROADS_ENDS, 700, 120), 'type="priority"');
    const named = await sumo([bare, '--junction', 'C', '--automated', '0.8']);
    expect(Math.min(joined.agentCrossings, named.agentCrossings)).toBeGreaterThan(5);
  });

  it("gives SUMO's pedestrians their walks, and keeps every vehicle off them", async (context) => {
    const fcd = join(scratch(context), 'fcd.xml');
    const flags = ['--flow', '200', '--duration', '150', '--pedestrians', '90', '--automated', '0.8'];
    const summary = await sumo(flags, ['--fcd-output', fcd]);
    expect(summary.pedestrians).toBeGreaterThan(8);
    expect(summary.pedestrianWaitMeanS).toBeGreaterThan(0);
    expect(summary.pedestrianWaitMaxS).toBeLessThan(60);
    const crossing = elements(fcd, 'person').filter(({ edge }) => /_c\d/.test(edge));
    const inside = elements(fcd, 'vehicle').filter(({ lane }) => lane.startsWith(':'));
    const gapsM = crossing.flatMap((person) =>
      inside
        .filter(({ time }) => time === person.time)
        .map(({ x, y }) => Math.hypot(Number(x) - Number(person.x), Number(y) - Number(person.y))),
    );
    expect(new Set(crossing.map(({ id }) => id)).size).toBe(summary.pedestrians);
    expect(Math.min(...gapsM)).toBeGreaterThan(3);
  });

  it('survives a manager that dies, again and again, with drivers in the junction', async (context) => {
    const folder = scratch(context);
    const lights = watchLights(folder, 'C');
    const configPath = crossroads(folder, trips(CROSSROADS_ENDS, 900, 240));
    const options = {
      folder,
      sumoArgs: lights.args,
      sensor: DEFAULT_SENSOR,
      drivers: true,
      warn: expect.unreachable,
    };
    const prepared = await prepare({ configPath, overrides: {} }, options);
    const managers = new VirtualManagers(prepared.model.junctions, {
      ...prepared,
      policy: 'horizon',
      faults: PERFECT_NETWORK,
    });
    const deathsS: number[] = [];
    const DOWN_S = [12, 1, 4];
    let backAtS = Infinity;
    const onStep = ({ timeS, vehicles }: Traffic) => {
      const all = [...vehicles.values()];
      const mixed =
        all.some(({ automated, laneId }) => !automated && laneId.startsWith(':C')) &&
        all.some(({ driven }) => driven);
      if (mixed && deathsS.length < DOWN_S.length && timeS > (deathsS.at(-1) ?? 0) + 55) {
        managers.kill();
        backAtS = timeS + DOWN_S[deathsS.push(timeS) - 1];
      } else if (timeS >= backAtS) {
        managers.start();
        backAtS = Infinity;
      }
    };
    const outcome = await runSumo({ ...prepared, managers, automated: 0.7, onStep });
    expect(deathsS).toHaveLength(DOWN_S.length);
    expect(outcome).toMatchObject({
      collisions: 0,
      otherCollisions: 0,
      cutShort: undefined,
      completed: outcome.offered,
    });
    const shownAt = (timeS: number) => lights.changes().findLast(({ atS }) => atS <= timeS)?.state;
    expect(shownAt(deathsS[0])).toMatch(/[gy]/i);
    expect(shownAt(deathsS[0] + 6)).toBe('r'.repeat(12));
  });
});

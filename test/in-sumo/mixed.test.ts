/** The drivers' signals, judged by the lights and trips that SUMO itself writes. */
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, type TestContext } from 'vitest';
import { Processes, runPaim } from '../support/processes.js';
import { describeWith } from '../support/requires.js';
import { crossroads, elements, SUMO, watchLights } from './models.js';

const ARMS = [...'nesw'];

function scratch({ onTestFinished }: TestContext) {
  return new Processes(onTestFinished).tempDir();
}

async function sumo(args: string[], sumoArgs: string[]) {
  const { code, stdout, stderr } = await runPaim(['sumo', ...args, '--json', '--', ...sumoArgs]);
  expect(code, stderr).toBe(0);
  const summary = JSON.parse(stdout);
  expect(summary).toMatchObject({ collisions: 0, otherCollisions: 0, completed: summary.offered });
  return summary;
}

/**
 * Four arms with two lanes in, and a light for each lane: links 0, 2, 4 and 6 from the kerb. `turns` says how many arms
 * on, clockwise, each of the two lanes leads. Each keeps its place on the way out.
 */
function twoLanes(folder: string, turns: number[], states: string[], periodsS: number[]) {
  const write = (name: string, root: string, lines: string[]) => {
    writeFileSync(join(folder, name), `<${root}>\n${lines.join('\n')}\n</${root}>\n`);
    return join(folder, name);
  };
  const ways = ARMS.flatMap((arm, i) =>
    turns.map((turn, lane) => ({
      lane,
      id: `${arm}${lane}`,
      road: `from="${arm}-C" to="C-${ARMS[(i + turn) % 4]}"`,
    })),
  );
  const nodes = ARMS.map(
    (id, i) => `<node id="${id}" x="${[0, 200, 0, -200][i]}" y="${[200, 0, -200, 0][i]}"/>`,
  );
  const edges = ARMS.flatMap((arm) => [`${arm}-C`, `C-${arm}`]).map(
    (id) => `<edge id="${id}" from="${id[0]}" to="${id[2]}" numLanes="2" speed="13.89"/>`,
  );
  const links = ways.map(({ road, lane }) => `<connection ${road} fromLane="${lane}" toLane="${lane}"/>`);
  const phases = states.flatMap((state) => [
    `<phase duration="20" state="${state}"/>`,
    `<phase duration="3" state="${state.replaceAll('G', 'y')}"/>`,
  ]);
  const program = ['<tlLogic id="C" type="static" programID="0">', ...phases, '</tlLogic>'];
  execFileSync(
    'netconvert',
    [
      ...['-n', write('n.xml', 'nodes', ['<node id="C" x="0" y="0" type="traffic_light"/>', ...nodes])],
      ...['-e', write('e.xml', 'edges', edges), '-x', write('c.xml', 'connections', links)],
      ...['-i', write('t.xml', 'tlLogics', program), '-o', join(folder, 'n.net.xml')],
      ...['--no-turnarounds', '-X', 'never'],
    ],
    { stdio: 'pipe' },
  );
  const flows = ways.map(
    ({ id, road, lane }) =>
      `<flow id="${id}" ${road} end="100" period="exp(${1 / periodsS[lane]})" departLane="${lane}" departSpeed="max"/>`,
  );
  write('n.rou.xml', 'routes', flows);
  return write('n.sumocfg', 'configuration', [
    '<net-file value="n.net.xml"/>',
    '<route-files value="n.rou.xml"/>',
  ]);
}

describeWith('SUMO', SUMO, 'among drivers', () => {
  it.for([0, 0.5])('a free turn stays free with a share of %s automated', async (share, context) => {
    const folder = scratch(context);
    const config = twoLanes(folder, [3, 2], ['gGgrgGgr', 'grgGgrgG'], [12, 8]);
    const lights = watchLights(folder, 'C');
    const [ours, theirs] = ['ours.xml', 'theirs.xml'].map((name) => join(folder, name));
    await sumo([config, '--automated', String(share)], [...lights.args, '--tripinfo-output', ours]);
    await sumo([config, '--automated', String(share), '--own-signals'], ['--tripinfo-output', theirs]);
    const longestS = (path: string) =>
      Math.max(
        ...elements(path, 'tripinfo').flatMap(({ id, timeLoss }) => (id[1] === '0' ? Number(timeLoss) : [])),
      );
    expect(longestS(ours)).toBeLessThan(2 * longestS(theirs));
    const states = lights.changes().map(({ state }) => state);
    expect(states.filter((state) => /^(..)*[Gy]/.test(state))).toEqual([]);
  });

  it("a side road waits no longer for an endless stream than the program's red and one change", async (context) => {
    const folder = scratch(context);
    const config = crossroads(folder, [
      '<flow id="main" begin="0" end="90" period="2" departSpeed="max" from="w-C" to="C-e"/>',
      '<trip id="side" depart="15" departSpeed="max" from="n-C" to="C-s"/>',
    ]);
    const net = join(folder, 'town.net.xml');
    writeFileSync(net, readFileSync(net, 'utf8').replaceAll('duration="42"', 'duration="14"'));
    const tripinfo = join(folder, 'trips.xml');
    await sumo([config, '--automated', '0'], ['--tripinfo-output', tripinfo]);
    const { waitingTime } = elements(tripinfo, 'tripinfo').find(({ id }) => id === 'side')!;
    expect(Number(waitingTime)).toBeGreaterThan(10);
    expect(Number(waitingTime)).toBeLessThan(20 + 6);
  });

  it('two lanes of one arm whose ways cross are never green together, whatever the program says', async (context) => {
    const folder = scratch(context);
    const config = twoLanes(folder, [2, 3], ['GgrrGgrr', 'rrGgrrGg'], [15, 15]);
    const lights = watchLights(folder, 'C');
    await sumo([config, '--automated', '0'], lights.args);
    const states = lights
      .changes()
      .slice(1)
      .map(({ state }) => state);
    expect(states.length).toBeGreaterThan(10);
    expect(states.filter((state) => /^(..)*[^r][^r]/.test(state))).toEqual([]);
  });

  it('an automated vehicle at the front of a queue is rolling when its green comes', async (context) => {
    const folder = scratch(context);
    const config = crossroads(folder, [
      '<vType id="paim" tau="0.5" sigma="0"/>',
      '<flow id="main" begin="0" end="24" period="2" departSpeed="max" from="w-C" to="C-e"/>',
      '<trip id="first" type="paim" depart="5" departSpeed="max" from="n-C" to="C-s"/>',
      '<trip id="second" depart="8" departSpeed="max" from="n-C" to="C-s"/>',
    ]);
    const lights = watchLights(folder, 'C');
    const fcd = join(folder, 'fcd.xml');
    await sumo([config, '--automated', '0'], [...lights.args, '--fcd-output', fcd]);
    const greenS = lights
      .changes()
      .slice(1)
      .find(({ state }) => state[1] === 'G')!.atS;
    const rows = elements(fcd, 'vehicle').filter(({ id }) => id === 'first');
    const speedsFrom = (fromS: number) =>
      rows.flatMap(({ time, speed }) => (Number(time) >= fromS ? Number(speed) : []));
    expect(Math.min(...speedsFrom(0))).toBeLessThan(0.5);
    expect(Math.min(...speedsFrom(greenS))).toBeGreaterThan(3);
  });
});

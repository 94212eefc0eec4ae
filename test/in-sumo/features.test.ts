/** Features of other people's models: each is honoured, left to SUMO with a word, or refused at the start. */
import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it, type TestContext } from 'vitest';
import { runTrial } from '../../bench/sumo/random/trial.js';
import { PERFECT_NETWORK } from '../../services/simulator/network.js';
import type { HandoverEvent } from '../../services/sumo/agents/handover.js';
import { prepare } from '../../services/sumo/live/prepare.js';
import { runSumo } from '../../services/sumo/live/run.js';
import { VirtualManagers } from '../../services/sumo/managers/virtual-managers.js';
import { DEFAULT_SENSOR } from '../../services/sumo/roadside/detectors.js';
import { Processes, runPaim } from '../support/processes.js';
import { describeWith } from '../support/requires.js';
import { crossroads, CROSSROADS_ENDS, elements, SUMO, trips, twoWays } from './models.js';

const SOUND = { collisions: 0, emergencyStops: 0, teleports: 0, cutShort: undefined };

function scratch({ onTestFinished }: TestContext) {
  return new Processes(onTestFinished).tempDir();
}

function flow(id: string, way: string, more: string, type = 'car') {
  const [from, to] = way.split(' ');
  return `<flow id="${id}" type="${type}" from="${from}-C" to="${to.includes('-') ? to : `C-${to}`}" departLane="best" departSpeed="max" ${more}/>`;
}

/** Adds options to a configuration, and an additional file beside it. */
function withOptions(configPath: string, options: Record<string, string | number>, additional?: string) {
  if (additional)
    writeFileSync(join(dirname(configPath), 'town.add.xml'), `<additional>${additional}</additional>`);
  const all = { ...(additional && { 'additional-files': 'town.add.xml' }), ...options };
  const lines = Object.entries(all).map(([name, value]) => `<${name} value="${value}"/>`);
  writeFileSync(configPath, readFileSync(configPath, 'utf8').replace('</conf', `${lines.join('')}</conf`));
  return configPath;
}

async function run(context: TestContext, configPath: string, { automated = 1, ownSignals = false } = {}) {
  const options = {
    folder: scratch(context),
    sumoArgs: [],
    sensor: DEFAULT_SENSOR,
    drivers: true,
    warn: expect.unreachable,
  };
  const prepared = await prepare({ configPath, overrides: {} }, options);
  const junctions = ownSignals ? [] : prepared.model.junctions;
  const managers = new VirtualManagers(junctions, {
    ...prepared,
    policy: 'horizon',
    faults: PERFECT_NETWORK,
  });
  const reasons = new Set<string | undefined>();
  const onHandover = ({ reason }: HandoverEvent) => reasons.add(reason);
  const outcome = await runSumo({ ...prepared, managers, automated, ownSignals, onHandover });
  return { ...outcome, reasons: [...reasons] };
}

describeWith('SUMO', SUMO, "a SUMO model's", () => {
  it('vehicles keep to their own top speeds, and to a sign', async (context) => {
    const folder = scratch(context);
    const types = {
      calm: 'speedFactor="0.8"',
      tractor: 'maxSpeed="7"',
      wishing: 'desiredMaxSpeed="9"',
      car: '',
    };
    const config = crossroads(folder, [
      ...Object.entries(types).map(([id, more]) => `<vType id="${id}" speedDev="0" ${more}/>`),
      ...['n s', 'e s', 's n', 'w e'].map((way, i) =>
        flow(`f${i}`, way, 'end="30" period="6"', Object.keys(types)[i]),
      ),
    ]);
    const sign = '<variableSpeedSign id="v" lanes="w-C_0"><step time="0" speed="5"/></variableSpeedSign>';
    const outcome = await run(context, withOptions(config, { 'fcd-output': 'fcd.xml' }, sign));
    expect(outcome).toMatchObject({ ...SOUND, completed: 20, agentCrossings: 20, warnings: [] });
    const near = elements(join(folder, 'fcd.xml'), 'vehicle').filter(
      ({ lane, pos }) => /-C_/.test(lane) && Number(pos) > 30,
    );
    for (const [i, topMps] of [0.8 * 13.89, 7, 9, 5].entries()) {
      const speedsMps = near.filter(({ id }) => id.startsWith(`f${i}`)).map(({ speed }) => Number(speed));
      expect(Math.max(...speedsMps)).toBeLessThan(topMps + 0.01);
      expect(Math.max(...speedsMps)).toBeGreaterThan(0.95 * topMps);
    }
  });

  it('stop just beyond the junction is reached at a speed that SUMO can brake from', async (context) => {
    const folder = scratch(context);
    const trip =
      '<trip id="v" depart="0" departSpeed="max" from="w-C" to="C-e"><stop lane="C-e_0" endPos="16" duration="3"/></trip>';
    const outcome = await run(context, withOptions(crossroads(folder, [trip]), { 'fcd-output': 'fcd.xml' }));
    expect(outcome).toMatchObject({ ...SOUND, agentCrossings: 1 });
    const speedsMps = elements(join(folder, 'fcd.xml'), 'vehicle').map(({ speed }) => Number(speed));
    expect(Math.max(...speedsMps.slice(1).map((speedMps, i) => speedsMps[i] - speedMps))).toBeLessThan(0.47);
  });

  it('saved state is run on, with every vehicle counted', async (context) => {
    const folder = scratch(context);
    const demand = trips(CROSSROADS_ENDS, 2500, 25);
    const config = crossroads(folder, demand);
    const saving = ['--save-state.times', '22', '--save-state.files', join(folder, 's.xml'), '--end', '23'];
    execFileSync(
      'sumo',
      ['-c', config, '--step-length', '0.1', '--step-method.ballistic', '-X', 'never', ...saving],
      { stdio: 'pipe' },
    );
    const outcome = await run(context, withOptions(config, { 'load-state': 's.xml', begin: 22 }));
    expect(outcome).toMatchObject({ ...SOUND, offered: demand.length - 2, completed: demand.length - 2 });
  });

  it('vehicles may be rerouted under an agent', async (context) => {
    const config = twoWays(scratch(context), [
      '<vType id="car"/>',
      flow('a', 'w ne-z', 'end="50" period="3"'),
      flow('b', 'e w', 'end="50" period="2.7"'),
    ]);
    const options = {
      'device.rerouting.probability': 1,
      'device.rerouting.period': 3,
      'weights.random-factor': 4,
    };
    const outcome = await run(context, withOptions(config, options));
    expect(outcome).toMatchObject({ ...SOUND, completed: 36 });
    expect(outcome.reasons).toContain('its route has changed');
  });

  it('closed lane is kept off', async (context) => {
    const config = crossroads(
      scratch(context),
      ['<vType id="car"/>', flow('a', 'w e', 'end="50" period="2"'), flow('b', 's e', 'end="50" period="7"')],
      undefined,
      2,
    );
    const works =
      '<rerouter id="r" edges="w-C s-C"><interval begin="30" end="60"><closingLaneReroute id="C-e_0"/></interval></rerouter>';
    const outcome = await run(context, withOptions(config, {}, works));
    expect(outcome).toMatchObject({ ...SOUND, completed: 33 });
    expect(outcome.reasons).toContain('its way is closed, or about to be');
  });

  it('blue light is left to SUMO, and agents make way', async (context) => {
    const config = crossroads(scratch(context), [
      '<vType id="car"/><vType id="amb" vClass="emergency" speedFactor="1.5"><param key="has.bluelight.device" value="true"/></vType>',
      flow('a', 'w e', 'end="50" period="2"'),
      flow('amb', 'n s', 'begin="20" end="21" number="1"', 'amb'),
    ]);
    const outcome = await run(context, config);
    expect(outcome).toMatchObject({ ...SOUND, completed: 26, drivers: { completed: 1 } });
    expect(outcome.warnings.join()).toContain('1 vehicle with a blue light');
    expect(outcome.reasons).toContain('a blue light is coming');
    expect(outcome.agentCrossings).toBeGreaterThan(10);
  });

  it('calibrator adds its vehicles until the end, and a filter by type counts them', async (context) => {
    const folder = scratch(context);
    const additional = `<vType id="car"/><vTypeDistribution id="all" vTypes="car"/><route id="r" edges="n-C C-s"/>
      <calibrator id="c" edge="n-C" pos="5"><flow begin="0" end="6000" type="car" route="r" vehsPerHour="600" speed="13"/></calibrator>
      ${['car', 'all', 'bus'].map((id) => `<inductionLoop id="${id}" lane="C-s_0" pos="99" period="999" vTypes="${id}" file="loop.xml"/>`).join('')}`;
    const outcome = await run(
      context,
      withOptions(crossroads(folder, ['<vType id="bus"/>']), { end: 60 }, additional),
    );
    expect(outcome).toMatchObject({ ...SOUND, offered: 10, completed: 10, agentCrossings: 10 });
    expect(elements(join(folder, 'loop.xml'), 'interval').map(({ nVehContrib }) => nVehContrib)).toEqual([
      '10',
      '10',
      '0',
    ]);
  });

  it('own time to teleport is turned off', async (context) => {
    const config = crossroads(scratch(context), [
      '<vType id="car" timeToTeleport="5"/>',
      flow('a', 'w e', 'end="20" period="4"'),
    ]);
    expect(await run(context, config, { ownSignals: true })).toMatchObject({
      ...SOUND,
      completed: 5,
      delayMaxS: expect.toSatisfy((s: number) => s > 25),
    });
  });

  it('outputs stay its own, wherever it lies, and give the same figures', async (context) => {
    const outcomeIn = async (name: string, options: Record<string, string>) => {
      const folder = join(scratch(context), name);
      mkdirSync(folder);
      writeFileSync(join(folder, 'more.add.xml'), '<additional/>');
      const config = crossroads(folder, trips(CROSSROADS_ENDS, 2500, 20));
      const lists = { 'additional-files': 'town.add.xml, more.add.xml', 'tripinfo-output': 'my trips.xml' };
      const outcome = await run(context, withOptions(config, { ...lists, ...options }, ' '));
      const written = readdirSync(folder).find((file) => file.endsWith('my trips.xml')) as string;
      return { ...outcome, written: elements(join(folder, written), 'tripinfo').length };
    };
    const plain = await outcomeIn('my model', {});
    const partial = await outcomeIn('50%', {
      'device.tripinfo.explicit': 'v2',
      'output-prefix': 'run.TIME.',
    });
    expect([plain.written, partial.written, partial.completed]).toEqual([plain.offered, 1, plain.offered]);
    expect(partial.delayMeanS).toBeCloseTo(plain.delayMeanS, 1);
  });

  it('vehicle that can never set out ends the run', async (context) => {
    const config = crossroads(scratch(context), [
      '<vehicle id="v" depart="5"><route edges="w-C C-e"/></vehicle>',
    ]);
    const shut =
      '<rerouter id="r" edges="n-C"><interval begin="0" end="99999"><closingLaneReroute id="C-e_0"/></interval></rerouter>';
    const stuck = withOptions(config, { 'ignore-route-errors': 'true' }, shut);
    expect(await run(context, stuck)).toMatchObject({ cutShort: 'gridlock', completed: 0 });
  });

  it("program in an additional file gives the drivers' phases", async (context) => {
    const states = [0, 1, 2, 3].map((arm) => 'GGG'.padStart(3 * arm + 3, 'r').padEnd(12, 'r'));
    const program = `<tlLogic id="C" programID="split">${states.map((state) => `<phase duration="9" state="${state}"/>`).join('')}</tlLogic>`;
    const phasesWith = async (additional?: string) => {
      const folder = scratch(context);
      const configPath = withOptions(crossroads(folder, []), {}, additional);
      const options = {
        folder,
        sumoArgs: [],
        sensor: DEFAULT_SENSOR,
        drivers: true,
        warn: expect.unreachable,
      };
      const { model } = await prepare({ configPath, overrides: {} }, options);
      return model.junctions[0].junction.spec.roadside?.drivers?.phases.length;
    };
    expect([await phasesWith(), await phasesWith(program)]).toEqual([2, 4]);
  });

  it('switching of a managed signal is refused', async (context) => {
    const waut = '<WAUT id="w" refTime="0" startProg="0"/><wautJunction wautID="w" junctionID="C"/>';
    await expect(run(context, withOptions(crossroads(scratch(context), []), {}, waut))).rejects.toThrow(
      'line 1: <wautJunction> would switch',
    );
  });

  it.for(['num-clients 2', 'mesosim true', 'no-internal-links true'])(
    'option %s is refused',
    async (option, context) => {
      const [name, value] = option.split(' ');
      const { code, stderr } = await runPaim([
        'sumo',
        withOptions(crossroads(scratch(context), []), { [name]: value }),
      ]);
      expect([code, stderr]).toEqual([2, expect.stringContaining(`--${name}, since`)]);
    },
  );
});

describeWith('SUMO', SUMO, 'a random model', () => {
  it.for([1, 2, 3, 4, 6, 14, 47, 66, 145, 156, 179])(
    'runs to its end with no fault, from seed %i',
    async (seed, context) => {
      const { faults, ours } = await runTrial(seed, scratch(context));
      expect(faults).toEqual([]);
      expect(ours.completed).toBeGreaterThan(5);
    },
  );
});

/** What a researcher gets from a SUMO model: a policy's view, decisions, a trace, episodes and a study. */
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { expect, it } from 'vitest';
import { PAIM, Processes, runPaim } from '../support/processes.js';
import { describeWith } from '../support/requires.js';
import { crossroads, SUMO } from './models.js';

const FLOWS = [
  '<vType id="bus" vClass="bus"/>',
  '<flow id="car" from="n-C" to="C-s" vehsPerHour="720" end="40" departSpeed="max"/>',
  '<flow id="bus" type="bus" from="w-C" to="C-n" vehsPerHour="180" end="40" departSpeed="max"/>',
];
const SPY = `export default ({ demand, junctionId }) => ({
  schedule({ junction, lanes, drivers, lamps }) {
    const ids = lanes.flat().map(({ id }) => id);
    console.error('saw ' + JSON.stringify({ junctionId, junction, ids, drivers, lamps, demand: demand() }));
    return lanes.flat();
  },
});`;

const sum = (values: number[]) => values.reduce((a, b) => a + b, 0);

describeWith('SUMO', SUMO, 'inside SUMO', () => {
  it("a policy sees the model's ids and demand, and the run's files tell every trip", async ({
    onTestFinished,
  }) => {
    const cwd = new Processes(onTestFinished).tempDir();
    const read = (name: string) => readFileSync(join(cwd, name), 'utf8');
    writeFileSync(join(cwd, 'spy.mjs'), SPY);
    const flags =
      '--automated 0.6 --policy spy.mjs --decisions d.jsonl --trace t.csv --record r.jsonl --movements --json';
    const { code, stdout, stderr } = await runPaim(['sumo', crossroads(cwd, FLOWS), ...flags.split(' ')], {
      cwd,
    });
    expect(code, stderr).toBe(0);

    const views = [...stderr.matchAll(/^saw (.*)/gm)].map(([, text]) => JSON.parse(text));
    expect(views[0]).toMatchObject({
      junctionId: 'C',
      junction: 'C',
      ids: [expect.stringMatching(/^(car|bus)\.\d$/)],
    });
    const demand = Object.fromEntries(
      views[0].demand.map((lane: { arm: string; vehPerH: number }) => [lane.arm, Math.round(lane.vehPerH)]),
    );
    expect(demand).toEqual({ north: 720, east: 0, south: 0, west: 180 });
    expect(views.some(({ drivers, lamps }) => drivers.length > 0 && lamps.length > 0)).toBe(true);

    const { movements, agentCrossings, completed, delayMeanS } = JSON.parse(stdout);
    const total = (key: string) => sum(movements.map((tally: Record<string, number>) => tally[key]));
    expect(movements).toContainEqual(
      expect.objectContaining({ approach: 'w-C', turn: 'left', vehicleClass: 'bus', crossings: 2 }),
    );
    expect([total('crossings'), total('agentCrossings')]).toEqual([completed, agentCrossings]);
    expect(total('totalDelayS') / completed).toBeCloseTo(delayMeanS, 1);

    const lines = read('d.jsonl')
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    const rows: Record<string, string>[] = parse(read('t.csv'), { columns: true });
    const { id, slotS } = lines.findLast(({ type, id }) => type === 'grant' && id.startsWith('car'));
    // Southbound, the stop line is 7.2 m north of the centre, and a car's centre 2.5 m behind its nose.
    const atLine = rows.find((row) => row.id === id && Number(row.y) < 9.7)!;
    expect(Math.abs(Number(atLine.time) - slotS)).toBeLessThan(0.3);
    expect(Number(atLine.heading)).toBeCloseTo(-Math.PI / 2, 2);
    const story = (await runPaim(['explain', 'd.jsonl', id], { cwd })).stdout;
    expect(story).toMatch(
      /took it over from SUMO[^]*gave it a slot[^]*handed it back to SUMO: it has crossed/,
    );
    expect(lines).toContainEqual(
      expect.objectContaining({ type: 'noAgent', reason: expect.stringMatching(/ahead/) }),
    );
    expect(read('r.jsonl')).toMatch(/"type":"map"[^]*"type":"confirm"/);
  });

  it('an episode is the run of `paim sumo`, whatever ran before it', async ({ onTestFinished }) => {
    const model = [crossroads(new Processes(onTestFinished).tempDir(), FLOWS), '--automated', '0.5'];
    const input = [3, 4, 3].map((seed) => JSON.stringify({ reset: { seed } })).join('\n');
    const output = execFileSync(process.execPath, [PAIM, 'episodes', ...model], { input, encoding: 'utf8' });
    const [, first, other, again] = output
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line).result);
    expect(again).toEqual(first);
    expect(other.delayS).not.toBe(first.delayS);
    expect(first.summary).toEqual(
      JSON.parse((await runPaim(['sumo', ...model, '--seed', '3', '--json'])).stdout),
    );
  });

  it('one study crosses policies with demand, and measures them against the own signals', async ({
    onTestFinished,
  }) => {
    const cwd = new Processes(onTestFinished).tempDir();
    const flags =
      '--policies fcfs,stop --growth 1,2 --seeds 1 -o out -- --scale 0.5 --tripinfo-output trips.xml';
    const { code, stderr } = await runPaim(['compare', crossroads(cwd, FLOWS), ...flags.split(' ')], { cwd });
    expect(code, stderr).toBe(0);
    const table = (name: string): Record<string, number | string>[] =>
      parse(readFileSync(join(cwd, 'out', name)), { columns: true, cast: true });
    expect(table('runs.csv').map(({ policy, growth, offered }) => [policy, growth, offered].join())).toEqual([
      ...['fcfs,1,5', 'stop,1,5', 'sumo,1,5', 'fcfs,2,10', 'stop,2,10', 'sumo,2,10'],
    ]);
    const [fcfs, , signals] = table('summary.csv').slice(3);
    expect(fcfs.savedVsOwnSignalsPercent).toBeCloseTo(
      100 * (1 - Number(fcfs.delayMeanS) / Number(signals.delayMeanS)),
      1,
    );
    expect([fcfs.agentPercent, signals.agentPercent]).toEqual([100, 0]);
    expect(table('turns.csv')).toContainEqual(
      expect.objectContaining({
        policy: 'stop',
        growth: 2,
        junction: 'C',
        approach: '',
        vehicleClass: 'bus',
        vehicles: 2,
      }),
    );
    expect(readFileSync(join(cwd, 'fcfs-a100-g2-s1-trips.xml'), 'utf8').match(/<tripinfo /g)).toHaveLength(
      10,
    );
  });
});

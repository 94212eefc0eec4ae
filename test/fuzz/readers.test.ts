import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { readCount } from '../../services/import/counts/count.js';
import { reportOf, summaryOf } from '../../services/import/counts/report.js';
import { designFor, scenarioFor } from '../../services/import/counts/to-scenario.js';
import { peakHour } from '../../services/import/counts/window.js';
import { checkScenario } from '../../services/scenario/check.js';
import { file, imported, net, TEE } from '../import/sumo/fixtures.js';
import { workbookOf } from '../scenario/fixtures.js';
import { cases, outcomeOf, pick, TIMEOUT_MS, withBytesChanged, withValuesChanged } from './mutations.js';

const FOLDER = 'test/import/files';
const text = (name: string) => readFileSync(`${FOLDER}/${name}`, 'utf8');
const AWKWARD = [
  '',
  '0',
  '-1',
  '0.0001',
  '1e9',
  '1e308',
  '99999999999',
  'NaN',
  '__proto__',
  'constructor',
  '\u0000',
  'é',
];

describe('damaged files', { timeout: TIMEOUT_MS }, () => {
  it('never crash the count reader', async () => {
    const samples = readdirSync(FOLDER)
      .filter((name) => name.endsWith('.csv'))
      .map(text);
    samples.push(
      readFileSync('examples/counts.csv', 'utf8'),
      'NORTH,EAST\nL,T,Total,T,R,Total\n7:00,2,4,6,3,1,4\n7:05,1,3,4,4,2,6',
    );
    const workbook = workbookOf({
      Lights: [
        ['Time', 'NBT', 'EBL'],
        ['7:00', 4, 5],
      ],
    });
    const words = [
      ...AWKWARD,
      ...'" , 24:00 7:00-7:00 23:59-0:00 31/12/9999 Total PM NBU NEL SBLTR PCU vph true Date End [Lanes]'.split(
        ' ',
      ),
    ];
    const outcomes = new Set<string>();
    for (const [i, random] of cases(600)) {
      const sample = pick(samples, random);
      const content =
        random() < 0.85
          ? withValuesChanged(sample, /[^,\n]+/g, words, random)
          : withBytesChanged(pick([Buffer.from(sample), workbook], random), random);
      const read = async () => {
        const count = await readCount(file(content, 'fuzz.csv'));
        const window = peakHour(count);
        const design = designFor(count, window, { leftHand: random() < 0.3 });
        expect(summaryOf(count).total).toBeGreaterThanOrEqual(0);
        expect(reportOf(count, window, design, undefined)).not.toMatch(/undefined|Infinity|∞/);
        checkScenario(scenarioFor(count, window, design));
      };
      outcomes.add(await outcomeOf(read, `case ${i}:\n${content.toString()}\n`));
    }
    expect([...outcomes].sort()).toEqual(['read', 'refused']);
  });

  it('never crash the SUMO reader', async () => {
    const demand = `<routes>
      <vType id="t" vClass="bus" length="12" scale="1"/>
      <vTypeDistribution id="d" vTypes="t" probabilities="1"/>
      <route id="r" edges="wc ce" repeat="0"/>
      <vehicle id="v" depart="3" route="r" type="d" departEdge="0"/>
      <trip id="w" depart="0:0:4" from="far" to="cs" via="wc"/>
      <flow id="x" begin="0" end="20" period="exp(0.2)" from="sc" to="cw"/>
      <flow id="y" begin="0" end="20" number="4" from="ec"/>
      <interval begin="0" end="9"><edgeRelation from="ec" to="cs" probability="1"/></interval>
      </routes>`;
    const samples = [
      [net(TEE), demand],
      [net(TEE), demand],
      ...['dc', 'rb'].map((name) => [text(`${name}.net.xml`), text(`${name}.rou.xml`)]),
    ];
    const words = [...AWKWARD, '0,0', '0,0 0,0', '1e8,0 0,1e8', 'all', 'internal', 'triggered', '&amp;'];
    const outcomes = new Set<string>();
    for (const [i, random] of cases(50)) {
      const files: (string | Buffer)[] = [...pick(samples, random)];
      const victim = pick([0, 1], random);
      const good = files[victim].toString();
      files[victim] =
        random() < 0.9
          ? withValuesChanged(good, /(?<==")[^"]*/g, words, random)
          : withBytesChanged(Buffer.from(good), random);
      const routes = file(files[1], 'fuzz.rou.xml');
      const ratios = file(files[1].toString().replaceAll('routes>', 'edgeRelations>'), 'fuzz.turns.xml');
      outcomes.add(
        await outcomeOf(() => imported(file(files[0], 'fuzz.net.xml'), [routes, ratios]), `case ${i}`),
      );
    }
    expect([...outcomes].sort()).toEqual(['read', 'refused']);
  });
});

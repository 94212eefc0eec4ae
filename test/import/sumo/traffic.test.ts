/** SUMO files whose traffic is easy to lose without anyone noticing. */
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { afterEach, describe, expect, it, vi } from 'vitest';
import type { ListedArrival } from '../../../services/scenario/schema.js';
import { file, imported, onTee } from './fixtures.js';

const at = (name: string) => `test/import/files/${name}.xml`;
const routes = (...flows: string[]) =>
  file(`<routes>${flows.map((rest, i) => `<flow id="f${i}" end="100" ${rest}`).join('')}</routes>`);
const along = (edges: string) => `number="10"><route edges="${edges}"/></flow>`;

function turnsOf(arrivals: readonly ListedArrival[]) {
  const counts: Record<string, number> = {};
  for (const { approach, turn } of arrivals)
    counts[`${approach} ${turn}`] = (counts[`${approach} ${turn}`] ?? 0) + 1;
  return counts;
}

describe('a signal of two nodes', () => {
  it.each([['dc.net'], ['dc.net', 'T'], ['dc.net', 'B'], ['dc.net', 'A,B'], ['joined.net']])(
    'keeps all its traffic from %s with --junction %s',
    async (net, junction = undefined) => {
      const { arrivals, warnings } = await imported(at(net), [at('dc.rou')], { junction });
      expect(turnsOf(arrivals)).toEqual({ 'north straight': 10, 'east straight': 10, 'west straight': 10 });
      expect(warnings).toEqual([]);
    },
  );

  it.each(['dc.net', 'joined.net'])('keeps the turns that pass both nodes, from %s', async (net) => {
    const { arrivals } = await imported(at(net), [routes(along('NA AB BE2'), along('E1A AB BE2'))]);
    expect(turnsOf(arrivals)).toEqual({ 'north left': 10, 'east uturn': 10 });
  });

  it.each(['dc.net', 'joined.net'])('warns of traffic that ends between them, from %s', async (net) => {
    const { warnings, scenario } = await imported(at(net), [routes(along('NA AB'), along('E1A AW1'))]);
    expect(warnings).toEqual([expect.stringMatching(/^Left out .*10 vehicle\(s\), 50%/)]);
    expect(scenario.assumptions?.[0]).toBe(warnings[0]);
  });

  it('is two junctions where a long road lies between them', async () => {
    const apart = readFileSync(at('dc.net'), 'utf8').replace(
      /(<lane id="(?:AB|BA)_0".*? length=")[\d.]+/g,
      '$1200',
    );
    await expect(imported(file(apart), [], { junction: 'T' })).rejects.toThrow(
      /lie apart.*\n {2}A .*\n {2}B /,
    );
  });
});

describe('a roundabout', () => {
  it.each([undefined, 'rN'])(
    'is one junction, and is called a roundabout: --junction %s',
    async (junction) => {
      const { arrivals, warnings } = await imported(at('rb.net'), [at('rb.rou')], { junction });
      expect(turnsOf(arrivals)).toEqual({ 'north straight': 10, 'east straight': 10 });
      expect(warnings).toEqual([expect.stringContaining('is a roundabout')]);
    },
  );

  it('keeps the traffic that goes right round it', async () => {
    const { arrivals } = await imported(at('rb.net'), [routes('number="3" from="Nin" to="Nout"/>')]);
    expect(turnsOf(arrivals)).toEqual({ 'north uturn': 3 });
  });

  it('is refused when it is too large, with advice that works', async () => {
    const large = file(
      readFileSync(at('rb.net'), 'utf8').replace('x="218.00" y="200.00"', 'x="390" y="200"'),
    );
    await expect(imported(large)).rejects.toThrow(/roundabout .* too large .* --junction A,$/);
    expect((await imported(large, [at('rb.rou')], { junction: 'rN,' })).warnings).toContain(
      'This is only a part of a roundabout.',
    );
  });
});

describe('flows with turn ratios', () => {
  const flows = routes('from="NC" number="400"/>');
  const relation = (to: string, share: number) =>
    `<edgeRelation from="NC" to="${to}" probability="${share}"/>`;

  it('turn in the shares of each interval', async () => {
    const ratios = file(`<edgeRelations><interval begin="0" end="50">${relation('CS', 1)}</interval>
      <interval begin="50" end="100">${relation('CE', 75)}${relation('CW', 25)}</interval></edgeRelations>`);
    const turns = turnsOf((await imported(at('cross.net'), [flows, ratios])).arrivals);
    expect([turns['north straight'], turns['north left'] + turns['north right']]).toEqual([200, 200]);
    expect(Math.abs(turns['north left'] - 150)).toBeLessThan(20);
  });

  it('may be in the older form', async () => {
    const ratios = file(
      '<turns><interval><fromEdge id="NC"><toEdge id="CW" probability="1"/></fromEdge></interval></turns>',
    );
    expect(turnsOf((await imported(at('cross.net'), [ratios, flows])).arrivals)).toEqual({
      'north right': 400,
    });
  });

  it('need both files', async () => {
    await expect(imported(at('cross.net'), [flows])).rejects.toThrow('run jtrrouter');
    await expect(imported(at('cross.net'), [file(`<data>${relation('CS', 1)}</data>`)])).rejects.toThrow(
      'send no vehicles',
    );
  });
});

describe('a variable in a configuration', () => {
  const flows = routes('from="NC" to="CS" number="10"/>');
  const configuration = file(`<configuration><net-file value="\${PAIM_TEST_NET}/cross.net.xml"/>
    <route-files value="${flows}"/><end value="\${PAIM_TEST_END}"/></configuration>`);
  afterEach(() => vi.unstubAllEnvs());

  it('comes from the environment', async () => {
    vi.stubEnv('PAIM_TEST_NET', resolve('test/import/files'));
    expect((await imported(configuration)).arrivals).toHaveLength(10);
    vi.stubEnv('PAIM_TEST_END', '50');
    expect((await imported(configuration)).arrivals).toHaveLength(5);
  });

  it('is named when it is not set', async () => {
    await expect(imported(configuration)).rejects.toThrow(
      'uses ${PAIM_TEST_NET}; set that environment variable',
    );
  });
});

describe('vehicles that cannot be imported', () => {
  const withStrays = (strays: number) =>
    onTee(`<flow id="a" route="we" end="100" number="100"/><flow id="b" from="nowhere" to="ce" end="100" number="${strays}"/>
      <flow id="c" from="far" to="wc" end="100" number="500"/>`);

  it('are a warning from a few percent of the traffic that crosses', async () => {
    expect((await withStrays(2)).warnings).toEqual([]);
    expect((await withStrays(25)).warnings).toEqual([expect.stringContaining('25 vehicle(s), 20%')]);
  });
});

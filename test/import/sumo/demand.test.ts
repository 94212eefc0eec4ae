import { describe, expect, it } from 'vitest';
import { classesOf } from '../../../services/scenario/resolve.js';
import { file, imported, net, onTee, TEE } from './fixtures.js';

const timesOf = async (demand: string) => (await onTee(demand)).arrivals.map(({ timeS }) => timeS);
const vehicle = (id: string, rest = '') => `<vehicle id="${id}" route="we" depart="0" ${rest}/>`;

describe('the demand that crosses a SUMO junction', () => {
  it('starts with the first vehicle, and adds the drive to the approach', async () => {
    const { arrivals, report } = await onTee(`
      <vehicle id="a" depart="7:00:00"><route edges="far wc cs"/></vehicle>
      <trip id="b" depart="25202.5" from="sc" to="cw"/>`);
    expect(arrivals).toEqual([
      { id: 'b', timeS: 0.5, approach: 'south', turn: 'left' },
      { id: 'a', timeS: 3, approach: 'west', turn: 'right' },
    ]);
    expect(report).toContain('time 0 is 25202 s in SUMO');
  });

  it.each([
    ['end="30" period="10"', [0, 10, 20]],
    ['end="30" vehsPerHour="240"', [0, 15]],
    ['end="0:01:00" perHour="120"', [0, 30]],
    ['end="30" number="4"', [0, 7.5, 15, 22.5]],
    ['number="2" period="90000"', [0, 90_000]],
    ['number="2"', [0, 43_200]],
    ['end="3" probability="1"', [0, 1, 2]],
  ])('spaces a flow with %s', async (attributes, times) => {
    expect(await timesOf(`<flow id="f" route="we" begin="0" ${attributes}/>`)).toEqual(times);
  });

  it('gives a flow the times of its interval', async () => {
    const flow = '<flow id="f" from="wc" to="ce" number="2"/>';
    expect(await timesOf(`${vehicle('a')}<interval begin="10" end="30">${flow}</interval>`)).toEqual([
      0, 10, 20,
    ]);
  });

  it.each(['probability="0.25"', 'period="exp(0.25)"'])(
    'draws a flow with %s from the seed',
    async (rate) => {
      const flow = `<flow id="f" route="we" end="8000" ${rate}/>`;
      const [first, again, other] = await Promise.all([1, 1, 2].map((seed) => onTee(flow, { seed })));
      expect(Math.abs(first.arrivals.length - 2000)).toBeLessThan(150);
      expect(again.arrivals).toEqual(first.arrivals);
      expect(other.arrivals).not.toEqual(first.arrivals);
    },
  );

  it('draws routes and types from distributions', async () => {
    const { arrivals } = await onTee(`
      <flow id="f" type="mix" route="split" end="2000" period="1"/>
      <vType id="small" probability="3"/><vType id="large" vClass="bus"/>
      <vTypeDistribution id="mix" vTypes="small large"/>
      <routeDistribution id="split">
        <route refId="we" probability="9"/><route id="ws" edges="wc cs" probability="1"/>
      </routeDistribution>`);
    expect(arrivals.filter((arrival) => arrival.class === 'bus').length / 2000).toBeCloseTo(0.25, 1);
    expect(arrivals.filter(({ turn }) => turn === 'right').length / 2000).toBeCloseTo(0.1, 1);
  });

  it('routes each trip by what its class may use, through its vias, stops and districts', async () => {
    const { arrivals } = await onTee(`
      <vType id="bus" vClass="bus"/><busStop id="halt" lane="wc_1"/>
      <taz id="town" edges="sc"/><taz id="port"><tazSink id="beyond" weight="1"/></taz>
      <trip id="car" depart="0" from="far" to="beyond"/>
      <trip id="express" type="bus" depart="1" from="far" to="beyond"/>
      <trip id="via" type="bus" depart="2" from="far" to="beyond" via="ce"/>
      <trip id="stopping" type="bus" depart="3" from="far" to="beyond"><stop busStop="halt"/></trip>
      <trip id="district" depart="10" fromTaz="town" toTaz="port"/>
      <trip id="junction" depart="11" fromJunction="e" toJunction="w"/>`);
    expect(arrivals.map(({ id }) => id)).toEqual(['car', 'via', 'stopping', 'district', 'junction']);
  });

  it('has a vehicle arrive each time that it crosses', async () => {
    const { arrivals } = await onTee(
      '<vehicle id="a" depart="0"><route edges="wc cw" repeat="1"/></vehicle>',
    );
    expect(arrivals.map(({ id, timeS }) => [id, timeS])).toEqual([
      ['a', 0],
      ['a|2', 10],
    ]);
  });

  it('counts everything that it leaves out', async () => {
    const demand = `${vehicle('kept')}
      <vType id="tram" vClass="tram"/><vType id="train" length="40"/>
      ${vehicle('a', 'type="DEFAULT_BIKETYPE"')}${vehicle('b', 'type="tram"')}${vehicle('c', 'type="train"')}
      <flow id="d" from="far" to="wc" end="3" period="1"/><flow id="e" route="we" begin="100" end="1e9" period="1000"/>
      <trip id="f" depart="0" from="cs" to="wc"/><trip id="g" depart="0" from="nowhere" to="wc"/>
      <vehicle id="h" depart="0"><route edges="sc cs"/></vehicle><vehicle id="i" route="we" depart="triggered"/>
      <person id="p" depart="0"><walk edges="wc"/></person>`;
    const { arrivals, report } = await onTee(demand, { endS: 50 });
    expect(arrivals).toHaveLength(1);
    for (const line of [
      'bicycles and scooters: 1',
      'non-road vehicles: 1',
      'over 25 m long or 3 m wide: 1',
      'do not cross the junction: 3',
      'outside the time window: 1000000',
      'no route through the network: 1',
      'that the files do not have: 1',
      'a turn that the junction does not have: 1',
      'trigger to depart: 1',
      'persons: 1',
    ]) {
      expect(report).toContain(line);
    }
  });

  it('groups many types into few classes, and never shrinks a body', async () => {
    const lengths = Array.from({ length: 60 }, (_, i) => 2 + i / 4);
    const types = lengths.map(
      (length, i) => `<vType id="t${i}" length="${length}" width="${1 + (i % 7) / 4}"/>`,
    );
    const { scenario, arrivals } = await onTee(
      types.map((type, i) => type + vehicle(`${i}`, `type="t${i}"`)).join(''),
    );
    expect(Object.keys(scenario.classes ?? {}).length).toBeLessThanOrEqual(8);
    expect(arrivals).toHaveLength(60);
    for (const arrival of arrivals) {
      const [body] = classesOf(scenario).filter(({ name }) => name === (arrival.class ?? 'car'));
      expect(body.lengthM).toBeGreaterThanOrEqual(lengths[Number(arrival.id)]);
      expect(body.widthM).toBeGreaterThanOrEqual(1 + (Number(arrival.id) % 7) / 4);
    }
  });

  it("gives each vClass SUMO's size, and emergency vehicles priority", async () => {
    const { scenario } = await onTee(
      ['trailer', 'emergency']
        .map((id) => `<vType id="${id}" vClass="${id}"/>${vehicle(id, `type="${id}"`)}`)
        .join(''),
    );
    expect(classesOf(scenario)).toEqual(
      expect.arrayContaining([
        expect.objectContaining({ name: 'truck', lengthM: 16.5, widthM: 2.55, accelerationMps2: 1.1 }),
        expect.objectContaining({ name: 'emergency', lengthM: 6.5, priority: 'emergency' }),
      ]),
    );
  });

  it("obeys a configuration's files, times and scale", async () => {
    file(net(TEE), 'tee.net.xml');
    file('<vType id="DEFAULT_VEHTYPE" length="4"/>', 'type.xml');
    file('<additional><include href="type.xml"/></additional>', 'a.add.xml');
    file('<routes><flow id="f" from="wc" to="ce" begin="0" end="100" period="10"/></routes>', 'a.rou.xml');
    file('<routes><flow id="g" from="sc" to="ce" number="1"/></routes>', 'b.rou.xml');
    const configuration = file(`<configuration>
      <input><net-file value="tee.net.xml"/><route-files value="a.rou.xml, b.rou.xml"/><a v="a.add.xml"/></input>
      <time><begin value="0:00:15"/><end value="40"/></time><scale value="2"/></configuration>`);
    const { scenario, arrivals } = await imported(configuration);
    expect(arrivals.map(({ id }) => id)).toEqual(['g.0', 'g.0|2', 'f.2', 'f.2|2', 'f.3', 'f.3|2']);
    expect(scenario.classes?.car.lengthM).toBe(4);
  });

  it.each([
    [vehicle('a', 'type="van"'), /line 3: <vehicle> uses vType "van", which no file defines/],
    ['<trip id="a" depart="7:30" from="wc" to="ce"/>', /line 3: <trip> depart="7:30" must be a time/],
    ['<flow id="f" route="we" period="2,5"/>', /period="2,5" must be a time/],
    ['<flow id="f" route="we"/>', /needs one of number, period/],
    ['<flow id="f" route="we" end="1e12" period="1"/>', /past the limit of 10000000 vehicles/],
    [`<vTypeDistribution id="d" vTypes="d"/>${vehicle('a', 'type="d"')}`, /refers to itself/],
    ['<trip id="a" depart="0" from="far" to="wc"/>', /no vehicle in the route files crosses junction "c"/],
  ])('refuses %s', async (demand, message) => {
    await expect(onTee(demand)).rejects.toThrow(message);
  });
});

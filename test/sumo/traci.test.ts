import { describe, expect, it } from 'vitest';
import { DOMAIN, Traci, VARIABLE, type Value } from '../../services/sumo/traci/traci.js';

const int = (value: number) => [...new Uint8Array(new Int32Array([value]).buffer)].reverse();
const double = (value: number) => [...new Uint8Array(new Float64Array([value]).buffer)].reverse();
const text = (value: string) => [...int(Buffer.byteLength(value)), ...Buffer.from(value)];
const command = (...bytes: number[]) =>
  bytes.length < 255 ? [bytes.length + 1, ...bytes] : [0, ...int(bytes.length + 5), ...bytes];
const status = (id: number, reason = '') => command(id, reason ? 0xff : 0, ...text(reason));

describe('TraCI', () => {
  it('sends its queue as one message, however long', () => {
    const traci = new Traci();
    const id = 'ü'.repeat(5000);
    traci.set(DOMAIN.vehicle, VARIABLE.speed, id, 2.5);
    traci.step();
    const body = [
      ...command(0xc4, 0x40, ...text(id), 0x0b, ...double(2.5)),
      0,
      ...int(14),
      0x02,
      ...double(0),
    ];
    expect([...traci.flush()]).toEqual([...int(body.length + 4), ...body]);
  });

  it('reads on past a vehicle that left before its commands arrived', () => {
    const traci = new Traci();
    const heard: unknown[] = [];
    traci.listen(DOMAIN.vehicle, (id, values) => heard.push([id, values]));
    traci.get(DOMAIN.vehicle, VARIABLE.type, 'gone', (values) => heard.push(values));
    traci.subscribe(DOMAIN.vehicle, 'gone', [VARIABLE.speed]);
    traci.get(DOMAIN.vehicle, VARIABLE.bestLanes, 'here', (values: Value[]) => heard.push(values));
    traci.step();
    traci.flush();
    const lanes = Array.from({ length: 60 }, (_, i) => `lane${i}`);
    const answer = [
      ...status(0xa4, 'unknown'),
      ...[
        ...status(0xd4, 'unknown'),
        ...command(0xe4, ...text('gone'), 1, 0x40, 0xff, 0x0c, ...text('unknown')),
      ],
      ...status(0xa4),
      ...command(
        0xb4,
        0xb2,
        ...text('here'),
        0x0f,
        ...int(2),
        0x08,
        0xff,
        0x0e,
        ...int(60),
        ...lanes.flatMap(text),
      ),
      ...[...status(0x02), ...int(1), ...command(0xe4, ...text('here'), 1, 0x40, 0, 0x0b, ...double(7))],
    ];
    traci.read(Buffer.from(answer));
    expect(heard).toEqual([
      [2, -1, lanes],
      ['here', [7]],
    ]);
  });

  it('stops at any other refusal', () => {
    const traci = new Traci();
    traci.set(DOMAIN.signal, VARIABLE.signalState, 'C', 'rr');
    traci.flush();
    expect(() => traci.read(Buffer.from(status(0xc2, 'no such signal')))).toThrow(
      'SUMO refused a command: no such signal',
    );
  });
});

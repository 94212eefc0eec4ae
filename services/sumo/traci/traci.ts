/** TraCI, SUMO's control protocol: commands are queued, sent as one message, and answered in the same order. */
import { RunError } from '../../runtime/errors.js';

/** The command that reads a kind of object. Those that set it and subscribe to it are at fixed distances. */
export const DOMAIN = {
  signal: 0xa2,
  lane: 0xa3,
  vehicle: 0xa4,
  type: 0xa5,
  simulation: 0xab,
  person: 0xae,
} as const;
type Domain = (typeof DOMAIN)[keyof typeof DOMAIN];
const [SET, SUBSCRIBE, SUBSCRIBED] = [0x20, 0x30, 0x40];
const [LOAD, STEP, CLOSE] = [0x01, 0x02, 0x7f];

// prettier-ignore
export const VARIABLE = {
  ids: 0x00, endTime: 0x1d, signalState: 0x20, speed: 0x40, maxSpeed: 0x41, position: 0x42, angle: 0x43, length: 0x44,
  accel: 0x46, decel: 0x47, tau: 0x48, vClass: 0x49, minGap: 0x4c, width: 0x4d, type: 0x4f, edge: 0x50, lane: 0x51, route: 0x54,
  lanePosition: 0x56, imperfection: 0x5d, time: 0x66, loaded: 0x72, stops: 0x73, departed: 0x74, arrived: 0x7a,
  expected: 0x7d, remove: 0x81, copy: 0x88, scale: 0x8e, pending: 0x94, bestLanes: 0xb2, speedMode: 0xb3,
  stopState: 0xb5, laneChangeMode: 0xb6, nextEdge: 0xc1, collisions: 0x23, arrivedPeople: 0x26, routeId: 0x53, routeIndex: 0x69, updateLanes: 0x6a,
  speedFactor: 0x5e, teleporting: 0x76, actionStep: 0x7d, parameter: 0x7e, emergencyStopping: 0x8a, timeLoss: 0x8c,
  aside: 0xb8, alignment: 0xb9,
} as const;

// prettier-ignore
const TYPE = { point: 0x01, ubyte: 0x07, byte: 0x08, int: 0x09, double: 0x0b, string: 0x0c, strings: 0x0e, compound: 0x0f };

export type Value = number | string | string[] | { x: number; y: number };
/** A bare number is a double. */
export type Setting = number | string | { int: number } | { byte: number };

type Expected =
  | { kind: 'get'; then(values: Value[]): void; optional: boolean }
  | { kind: 'set' | 'subscribe' | 'step'; optional: boolean };

class Reader {
  at = 0;

  constructor(private readonly bytes: Buffer) {}

  byte(): number {
    return this.bytes[this.at++];
  }

  int(): number {
    return this.bytes.readInt32BE((this.at += 4) - 4);
  }

  double(): number {
    return this.bytes.readDoubleBE((this.at += 8) - 8);
  }

  string(): string {
    const length = this.int();
    return length === 0 ? '' : this.bytes.toString('utf8', this.at, (this.at += length));
  }

  /** Reads a command's length, and returns where the command ends. */
  open(): number {
    const start = this.at;
    return start + (this.byte() || this.int());
  }

  /** A compound reads as the number of its parts, which follow as values of their own. */
  value(): Value {
    const type = this.byte();
    switch (type) {
      case TYPE.double:
        return this.double();
      case TYPE.string:
        return this.string();
      case TYPE.strings:
        return Array.from({ length: this.int() }, () => this.string());
      case TYPE.int:
      case TYPE.compound:
        return this.int();
      case TYPE.ubyte:
        return this.byte();
      case TYPE.byte:
        return (this.byte() << 24) >> 24;
      case TYPE.point:
        return { x: this.double(), y: this.double() };
      default:
        throw new RunError(`SUMO sent a value of type ${type}, which PAIM cannot read`);
    }
  }
}

export class Traci {
  private bytes = Buffer.allocUnsafe(4096);
  private at = 4;
  private awaited: Expected[] = [];
  private sent: Expected[] = [];
  private readonly listeners = new Map<number, (id: string, values: Value[]) => void>();

  /** Whether a queued command waits for an answer. */
  get asking(): boolean {
    return this.awaited.some(({ kind }) => kind === 'get' || kind === 'subscribe');
  }

  /** An error about a vehicle or a person is dropped, since it may have left while the command was queued. */
  get(domain: Domain, variable: number, id: string, then: (values: Value[]) => void): void {
    this.command(domain, 5 + 3 * id.length, () => this.byte(variable).string(id));
    this.awaited.push({ kind: 'get', then, optional: isTransient(domain) });
  }

  parameter(domain: Domain, id: string, key: string, then: (value: string) => void): void {
    this.command(domain, 10 + 3 * (id.length + key.length), () =>
      this.byte(VARIABLE.parameter).string(id).setting(key),
    );
    this.awaited.push({
      kind: 'get',
      then: ([value]) => then(value as string),
      optional: isTransient(domain),
    });
  }

  set(domain: Domain, variable: number, id: string, value?: Setting): void {
    const textBytes = 3 * (id.length + (typeof value === 'string' ? value.length : 0));
    this.command(domain + SET, 14 + textBytes, () => this.byte(variable).string(id).setting(value));
    this.awaited.push({ kind: 'set', optional: isTransient(domain) });
  }

  /** The values come at once, and then after every step. */
  subscribe(domain: Domain, id: string, variables: readonly number[]): void {
    this.command(domain + SUBSCRIBE, 21 + 3 * id.length + variables.length, () => {
      this.double(0).double(1e12).string(id).byte(variables.length);
      for (const variable of variables) this.byte(variable);
    });
    this.awaited.push({ kind: 'subscribe', optional: isTransient(domain) });
  }

  listen(domain: Domain, listener: (id: string, values: Value[]) => void): void {
    this.listeners.set(domain + SUBSCRIBED, listener);
  }

  /** Must be the last command of its message. */
  step(): void {
    this.command(STEP, 8, () => this.double(0));
    this.awaited.push({ kind: 'step', optional: false });
  }

  /** Ends the simulation, and starts another in the same process. */
  load(args: readonly string[]): void {
    this.command(
      LOAD,
      args.reduce((bytes, arg) => bytes + 4 + 3 * arg.length, 5),
      () => {
        this.byte(TYPE.strings).int(args.length);
        for (const arg of args) this.string(arg);
      },
    );
    this.awaited.push({ kind: 'set', optional: false });
  }

  close(): void {
    this.command(CLOSE, 0, () => undefined);
    this.awaited.push({ kind: 'set', optional: false });
  }

  /** All that is queued, as one message. */
  flush(): Buffer {
    this.bytes.writeInt32BE(this.at, 0);
    const message = Buffer.from(this.bytes.subarray(0, this.at));
    [this.sent, this.awaited, this.at] = [this.awaited, [], 4];
    return message;
  }

  /** Takes the answer to the last message, without its length. */
  read(answer: Buffer): void {
    const reader = new Reader(answer);
    for (const command of this.sent) {
      reader.open();
      reader.byte();
      const failed = reader.byte() !== 0;
      const reason = reader.string();
      if (failed && !command.optional) throw new RunError(`SUMO refused a command: ${reason}`);
      // A refused subscription is still followed by its values, each of them an error.
      if (command.kind === 'set' || (failed && command.kind === 'get')) continue;
      if (command.kind === 'get') command.then(valuesOf(reader));
      else for (let left = command.kind === 'step' ? reader.int() : 1; left > 0; left--) this.deliver(reader);
    }
  }

  private deliver(reader: Reader): void {
    reader.open();
    const listener = this.listeners.get(reader.byte());
    const id = reader.string();
    const values: Value[] = [];
    let sound = true;
    for (let left = reader.byte(); left > 0; left--) {
      reader.byte();
      if (reader.byte() !== 0) sound = false;
      values.push(reader.value());
    }
    if (sound) listener?.(id, values);
  }

  /** Always in the long form, which has room for any length. */
  private command(id: number, mostBytes: number, write: () => void): void {
    const start = this.at;
    if (start + mostBytes + 6 > this.bytes.length)
      this.bytes = Buffer.concat([this.bytes], 2 * (start + mostBytes + 6));
    this.byte(0).int(0).byte(id);
    write();
    this.bytes.writeInt32BE(this.at - start, start + 1);
  }

  private setting(value?: Setting): this {
    if (value === undefined) return this;
    if (typeof value === 'number') return this.byte(TYPE.double).double(value);
    if (typeof value === 'string') return this.byte(TYPE.string).string(value);
    return 'int' in value ? this.byte(TYPE.int).int(value.int) : this.byte(TYPE.byte).byte(value.byte);
  }

  private byte(value: number): this {
    this.bytes[this.at++] = value;
    return this;
  }

  private int(value: number): this {
    this.at = this.bytes.writeInt32BE(value, this.at);
    return this;
  }

  private double(value: number): this {
    this.at = this.bytes.writeDoubleBE(value, this.at);
    return this;
  }

  private string(value: string): this {
    const length = this.bytes.write(value, this.at + 4);
    this.int(length).at += length;
    return this;
  }
}

function isTransient(domain: Domain): boolean {
  return domain === DOMAIN.vehicle || domain === DOMAIN.person;
}

function valuesOf(reader: Reader): Value[] {
  const end = reader.open();
  reader.at += 2;
  reader.string();
  const values: Value[] = [];
  while (reader.at < end) values.push(reader.value());
  return values;
}

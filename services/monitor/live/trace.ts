/** The trace file: one row for each vehicle and person on the road, every 0.1 s. */
import { MAX_VEHICLES } from '../../../protocol/limits.js';
import type { Detection, State } from '../../../protocol/messages.js';
import type { Rectangle } from '../collisions.js';
import { dropOldest } from '../../runtime/bounded.js';
import { csvCell } from '../../runtime/csv.js';
import { InputError } from '../../runtime/errors.js';
import { FileWriter } from '../../runtime/file-writer.js';

/** What `--lab-units` divides a trace's lengths by. */
export function traceScale({ scale }: { scale?: number }, labUnits = false): number {
  if (labUnits && scale === undefined)
    throw new InputError('--lab-units needs a scenario that has a "scale"');
  return labUnits ? (scale as number) : 1;
}

export class TraceWriter {
  private readonly file: FileWriter;
  /** The VINs of vehicles that have met another body of their name, as those of two fleets do. */
  private readonly namesakes = new Set<string>();

  /** Lengths and speeds are divided by `scale`. */
  constructor(
    path: string,
    private readonly scale = 1,
  ) {
    this.file = new FileWriter(path);
    this.file.write('time,id,x,y,heading,speed,length,width\n');
  }

  write(timeS: number, states: readonly State[], people: readonly Detection[] = []): void {
    const time = timeS.toFixed(3);
    const taken = new Set(people.map(({ id }) => id));
    for (const state of states) {
      const name = state.name || state.sender;
      if (taken.has(name)) this.namesakes.add(state.sender);
      const id = this.namesakes.has(state.sender) ? `${name} (${state.sender})` : name;
      taken.add(id);
      this.row(time, id, state);
    }
    dropOldest(this.namesakes, MAX_VEHICLES);
    for (const person of people) this.row(time, person.id, person);
  }

  private row(time: string, id: string, body: Rectangle & { speedMps: number }): void {
    const { headingRad } = body;
    const [xM, yM, speedMps, lengthM, widthM] = [
      body.xM,
      body.yM,
      body.speedMps,
      body.lengthM,
      body.widthM,
    ].map((value) => value / this.scale);
    const motion = `${xM.toFixed(4)},${yM.toFixed(4)},${headingRad.toFixed(5)},${speedMps.toFixed(4)}`;
    this.file.write(`${time},${csvCell(id)},${motion},${lengthM.toFixed(3)},${widthM.toFixed(3)}\n`);
  }

  close(): void {
    this.file.close();
  }
}

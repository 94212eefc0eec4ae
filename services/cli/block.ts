/** `paim block`: marks an obstacle, or closes a lane. */
import { Option, type Command } from 'commander';
import type { Blockage } from '../../protocol/messages.js';
import { InputError } from '../runtime/errors.js';
import { addBrokerOptions, parseId, type BrokerOptions } from './broker-options.js';
import { operate } from './operate.js';
import { numberFrom } from './scenario-options.js';

const MEASURES = ['x', 'y', 'length', 'width'] as const;

interface Options extends BrokerOptions, Partial<Record<(typeof MEASURES)[number] | 'heading', number>> {
  readonly lane?: string;
}

export function registerBlock(program: Command): void {
  const [place, size] = [numberFrom(-100_000, 100_000), numberFrom(0.001, 2000)];
  const command = program
    .command('block')
    .description("mark an obstacle or close a lane, until `paim clear`; lengths are in the scenario's metres")
    .argument('[id]', 'a name for the obstacle', parseId)
    .option('--x <m>', "its centre, east of the junction's", place)
    .option('--y <m>', "its centre, north of the junction's", place)
    .option('--length <m>', 'along its heading', size)
    .option('--width <m>', 'across its heading', size)
    .option('--heading <rad>', 'counter-clockwise from east (default: 0)', numberFrom(-7, 7))
    .addOption(new Option('--lane <id>', 'close this lane instead').conflicts([...MEASURES, 'heading']));
  addBrokerOptions(command).action(block);
}

function block(id: string | undefined, options: Options): Promise<void> {
  const { lane, x, y, length, width, heading: headingRad = 0 } = options;
  if (lane !== undefined) {
    if (id !== undefined) throw new InputError("a closed lane goes by the lane's own id; leave the name out");
    return operate(options, 'block', lane);
  }
  if (id === undefined || x === undefined || y === undefined || length === undefined || width === undefined)
    throw new InputError('give a name with --x, --y, --length and --width, or else --lane');
  return operate(options, 'block', id, (scale): Blockage => ({
    id,
    xM: x * scale,
    yM: y * scale,
    headingRad,
    lengthM: length * scale,
    widthM: width * scale,
  }));
}

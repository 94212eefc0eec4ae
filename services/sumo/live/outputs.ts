/** What a run in SUMO gives beyond its figures: decisions, a trace, recordings, and delay by movement. */
import { basename, dirname, join } from 'node:path';
import type { Message } from '../../../protocol/messages.js';
import { DecisionLog } from '../../manager/decisions/log.js';
import { Recorder } from '../../monitor/live/recording.js';
import { TraceWriter } from '../../monitor/live/trace.js';
import { FileWriter } from '../../runtime/file-writer.js';
import type { VirtualOptions } from '../managers/virtual-managers.js';
import { stateTimeS, SumoDecisions } from '../observe/decisions.js';
import { Poses } from '../observe/poses.js';
import { Tallies, type MovementTally } from '../observe/tally.js';
import type { Model } from './model.js';
import type { RunOptions } from './run.js';

export interface Wanted {
  readonly decisions?: string;
  readonly trace?: string;
  readonly record?: string;
  readonly movements?: boolean;
}

export interface Outputs {
  readonly ofManagers: Pick<VirtualOptions, 'onEvent' | 'publishesStatus'> & {
    onMessage?: Recorder['write'];
  };
  readonly ofRun: Pick<RunOptions, 'timed' | 'onStep' | 'onHandover'>;
  readonly movements: MovementTally[] | undefined;
  close(): void;
}

/** A replay shows one junction, so each has a recording of its own. The first has the name that was given. */
function recordersFor(
  { junctions }: Model,
  path: string,
  warn: (text: string) => void,
): Map<string, Recorder> {
  return new Map(
    junctions.map(({ site, topics }, i) => {
      const own = i === 0 ? path : join(dirname(path), `${topics.junctionId}-${basename(path)}`);
      if (i > 0) warn(`junction ${site.id} is recorded in ${own}`);
      return [topics.all.replace(/#$/, ''), new Recorder(own)];
    }),
  );
}

export function openOutputs(model: Model, wanted: Wanted, warn: (text: string) => void): Outputs {
  const sites = model.junctions.map(({ site }) => site);
  const decided = wanted.decisions === undefined ? undefined : new FileWriter(wanted.decisions);
  const decisions = decided && new SumoDecisions(new DecisionLog((text) => decided.write(text)));
  const trace = wanted.trace === undefined ? undefined : new TraceWriter(wanted.trace);
  const poses = new Poses(sites[0].node);
  const recorders = wanted.record === undefined ? undefined : recordersFor(model, wanted.record, warn);
  const tallies = wanted.movements ? new Tallies(sites) : undefined;
  const record = (topic: string, message: Message, timeS: number): void =>
    recorders?.forEach(
      (recorder, prefix) => topic.startsWith(prefix) && recorder.write(topic, message, timeS),
    );
  let askedAtS = 0;
  return {
    ofManagers: {
      onEvent: (event, junctionId, nowS) => decisions?.hearManager(event, junctionId, nowS),
      onMessage: recorders && record,
      publishesStatus: recorders !== undefined,
    },
    ofRun: {
      timed: (decisions ?? tallies) !== undefined,
      onHandover(event) {
        decisions?.hearHandover(event);
        tallies?.hear(event);
      },
      onStep(traffic, traci) {
        decisions?.step(traffic);
        tallies?.step(traffic);
        trace?.write(askedAtS, [], poses.exchange(traffic, traci));
        askedAtS = stateTimeS(traffic);
      },
    },
    get movements() {
      return tallies?.all;
    },
    close() {
      for (const file of [decided, trace, ...(recorders?.values() ?? [])]) file?.close();
    },
  };
}

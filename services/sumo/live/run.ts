/** One run in SUMO, from starting it to reading what it wrote. */
import { RunError } from '../../runtime/errors.js';
import { Bridge, type BridgeOptions } from '../bridge.js';
import type { Radio } from '../managers/radio.js';
import type { Figures } from '../summary.js';
import { Traci } from '../traci/traci.js';
import type { Traffic } from '../traci/traffic.js';
import type { Configuration } from './configuration.js';
import type { Model } from './model.js';
import { figuresOf, readTrips, type Trip } from './results.js';
import { warningsOf } from './self-check.js';
import { StallWatch, type Stall } from './stall.js';
import { SumoProcess } from './sumo-process.js';

const FAREWELL_STEPS = 20;

/** The managers, and the clock that they are on. */
export interface Managers extends Radio {
  readonly boot: number;
  /** Moves on by a step, and gives the time once that has come. */
  advance(): number | Promise<number>;
  /** After the agents' step. */
  tick(): void;
}

export interface RunOptions extends Pick<BridgeOptions, 'onHandover'> {
  readonly configuration: Configuration;
  readonly model: Model;
  readonly managers: Managers;
  readonly automated: number;
  readonly seed: number;
  readonly platoonSize: number;
  readonly ownSignals?: boolean;
  /** Keeps each vehicle's time loss up to date, even where the figures will come from SUMO's tripinfo. */
  readonly timed?: boolean;
  readonly gui?: boolean;
  readonly signal?: AbortSignal;
  /** For a SUMO that outlives the run. */
  sumoFor?(traci: Traci): Pick<SumoProcess, 'start' | 'exchange' | 'close' | 'stop'>;
  /** The trips that the figures come from. */
  onTrips?(trips: readonly Trip[]): void;
  onOutput?(text: string): void;
  onStep?(traffic: Traffic, traci: Traci): void;
}

export interface Outcome extends Figures {
  readonly firstCollision?: string;
  /** Why it ended before every vehicle had arrived. */
  readonly cutShort?: Stall | 'stopped';
}

/** A WAUT would take a signal back from its manager in the middle of the run. */
function refuseSwitching({ configuration, model }: RunOptions): void {
  const signalIds = model.junctions.flatMap(({ site }) =>
    site.ways.flatMap(({ head }) => head?.signalId ?? []),
  );
  configuration.census.wautJunctions
    .find((element) => signalIds.includes(element.required('junctionID')))
    ?.fail(
      'would switch the program of a managed signal; remove it, or name other junctions with --junction',
    );
}

export async function runSumo(options: RunOptions): Promise<Outcome> {
  if (!options.ownSignals) refuseSwitching(options);
  const { configuration, model, managers, signal, gui } = options;
  const { tripinfoPath } = configuration;
  const traci = new Traci();
  const sumo = options.sumoFor?.(traci) ?? new SumoProcess(traci, options.onOutput);
  const bridge = new Bridge({
    ...options,
    traci,
    radio: managers,
    ...model,
    managed: model.junctions,
    boot: managers.boot,
    features: configuration.census,
    timed: options.timed || tripinfoPath === undefined,
  });
  const { traffic, incidents } = bridge;
  const watch = new StallWatch(traci, traffic);
  const timed: Trip[] = [];
  let arrived = 0;
  let cutShort: Outcome['cutShort'];
  try {
    const args = configuration.argsFor(model.network.path);
    await sumo.start(gui ? 'sumo-gui' : 'sumo', gui ? [...args, ...guiArgs(args)] : args, signal);
    while (traci.asking) await sumo.exchange();
    while (!traffic.drained && !cutShort) {
      const due = managers.advance();
      const nowS = typeof due === 'number' ? due : await due;
      bridge.tick(nowS);
      traci.step();
      await sumo.exchange(() => {
        bridge.tickRoadside(nowS);
        managers.tick();
      });
      options.onStep?.(traffic, traci);
      arrived += traffic.arrivals.length;
      if (tripinfoPath === undefined) timed.push(...traffic.arrivals);
      if (signal?.aborted) cutShort = 'stopped';
      else if (watch.due) {
        watch.ask();
        await sumo.exchange();
        cutShort = watch.stall;
      }
    }
    incidents.ask();
    await sumo.exchange();
    await sumo.close();
  } catch (error) {
    // Ctrl-C reaches SUMO too, which may be the first to go.
    throw signal?.aborted ? new RunError('stopped before every vehicle had arrived') : error;
  } finally {
    await sumo.stop();
    await sayFarewell(bridge, managers);
  }
  const { waits } = bridge.walkers;
  const trips = tripinfoPath === undefined ? timed : await readTrips(tripinfoPath);
  options.onTrips?.(trips);
  const figures = {
    offered: traffic.departed,
    ...figuresOf(trips),
    collisions: incidents.collisions.size,
    otherCollisions: incidents.otherCollisions.size,
    teleports: incidents.teleported.size,
    emergencyStops: incidents.forcedStops.size,
    pedestrians: incidents.arrivedPeople,
    agentCrossings: bridge.crossings,
    pedestrianWaitMeanS: waits.sumS / (waits.count || 1),
    pedestrianWaitMaxS: waits.maxS,
  };
  const [firstCollision] = incidents.collisions.values();
  const warnings = warningsOf(figures, { traffic, incidents, arrived, whole: !cutShort });
  return { ...figures, warnings, firstCollision, cutShort };
}

function guiArgs(given: readonly string[]): string[] {
  const wanted = [
    ['--start', '-S'],
    ['--quit-on-end', '-Q'],
  ];
  return wanted.filter((names) => !names.some((name) => given.includes(name))).map(([name]) => name);
}

/** A manager of another process would otherwise go on waiting for the vehicles. */
async function sayFarewell(bridge: Bridge, managers: Managers): Promise<void> {
  bridge.recall(await managers.advance());
  for (let step = 0; step < FAREWELL_STEPS && !bridge.idle; step++) {
    bridge.tick(await managers.advance());
    managers.tick();
  }
}

/** Episodes of a SUMO model. One SUMO serves them all, and loads the model afresh for each. */
import { sum } from '../../../scenario/poisson.js';
import type { NetworkFaults } from '../../../simulator/network.js';
import { NO_VALIDATION } from '../../../sumo/live/configuration.js';
import type { Prepared } from '../../../sumo/live/prepare.js';
import type { Trip } from '../../../sumo/live/results.js';
import { runSumo, type RunOptions } from '../../../sumo/live/run.js';
import { SumoProcess } from '../../../sumo/live/sumo-process.js';
import { VirtualManagers } from '../../../sumo/managers/virtual-managers.js';
import { delayOf } from '../../../sumo/observe/tally.js';
import { DOMAIN, Traci, VARIABLE } from '../../../sumo/traci/traci.js';
import type { Episode, Result, Stage } from '../episodes.js';

export interface SumoStageOptions extends Pick<RunOptions, 'automated' | 'ownSignals' | 'onOutput'> {
  readonly faults: NetworkFaults;
  /** SUMO's own seed is left as the model has it unless this or an episode gives one. */
  readonly seed?: number;
}

export class SumoStage implements Stage {
  readonly junctions: Stage['junctions'];
  delayS = 0;
  private sumo: SumoProcess | undefined;

  constructor(
    private readonly prepared: Prepared,
    private readonly options: SumoStageOptions,
  ) {
    this.junctions = prepared.model.junctions.map(({ site, junction }) => ({
      id: site.id,
      lanes: junction.inbound.map(({ id }) => id),
    }));
  }

  async run({ seed: given = this.options.seed, policy, policies, isAbandoned }: Episode): Promise<Result> {
    const { automated, ownSignals, faults, onOutput } = this.options;
    const prepared = { ...this.prepared, seed: given ?? this.prepared.seed };
    const managed = ownSignals ? [] : prepared.model.junctions;
    const managers = new VirtualManagers(managed, { ...prepared, policy, policies, faults });
    const abandon = new AbortController();
    let trips: readonly Trip[] = [];
    let [endedS, unfinishedS] = [0, 0];
    this.delayS = 0;
    const { cutShort, firstCollision, ...figures } = await runSumo({
      ...{ ...prepared, managers, automated, ownSignals, onOutput },
      timed: true,
      signal: abandon.signal,
      sumoFor: (traci) => this.lend(traci, given === undefined ? [] : ['--seed', String(given % 2 ** 31)]),
      onTrips: (ended) => (trips = ended),
      onStep: ({ arrivals, vehicles, waiting }) => {
        endedS += sum(arrivals.map(delayOf));
        unfinishedS = sum([...vehicles.values(), ...waiting.values()].map(delayOf));
        this.delayS = endedS + unfinishedS;
        if (isAbandoned() || managers.policyFault) abandon.abort();
      },
    });
    const junctions = this.junctions.map(({ id }) => id);
    return {
      summary: {
        policy: ownSignals ? 'sumo' : policy,
        junctions,
        automatedShare: automated,
        ...figures,
        firstCollision,
      },
      trips: trips.map((trip) => {
        const { id, automated: isAutomated, timeLossS, departDelayS } = trip;
        return { id, automated: isAutomated, delayS: delayOf(trip), timeLossS, departDelayS };
      }),
      // SUMO's own account of an ended trip includes its last step, which TraCI cannot be asked about.
      delayS: sum(trips.map(delayOf)) + unfinishedS,
      drained: !cutShort,
      policyFault: managers.policyFault,
    };
  }

  async close(): Promise<void> {
    // It may have died already, and its outputs are complete.
    await this.sumo?.close().catch(() => undefined);
    await this.sumo?.stop();
  }

  /** SUMO finishes its outputs only when it ends or loads, so between runs it holds the bare network. */
  private lend(traci: Traci, seedArgs: readonly string[]): ReturnType<Required<RunOptions>['sumoFor']> {
    const isNew = !this.sumo;
    const sumo = (this.sumo ??= new SumoProcess(traci, this.options.onOutput));
    const load = async (args: readonly string[]): Promise<void> => {
      sumo.traci = new Traci();
      sumo.traci.load(args);
      await sumo.exchange();
    };
    return {
      async start(program, args) {
        await (isNew ? sumo.start(program, [...args, ...seedArgs]) : load([...args, ...seedArgs]));
        sumo.traci = traci;
      },
      exchange: (meanwhile) => sumo.exchange(meanwhile),
      close: async () => {
        await load([
          '--net-file',
          this.prepared.model.network.path,
          '--no-warnings',
          '--no-step-log',
          ...NO_VALIDATION,
        ]);
        // SUMO answers a load before it begins on it, and the next command once it has finished.
        sumo.traci.get(DOMAIN.simulation, VARIABLE.time, '', () => undefined);
        await sumo.exchange();
      },
      stop: () => Promise.resolve(),
    };
  }
}

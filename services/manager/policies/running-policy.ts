/** Holds the running policy, swaps it, and replaces one that misbehaves. */
import type { Junction } from '../../../protocol/geometry/junction.js';
import { DEFAULT_JUNCTION_ID, type Topics } from '../../../protocol/topics.js';
import { messageOf } from '../../runtime/errors.js';
import { inCaseOf } from '../../scenario/letter-case.js';
import type { TurnFlow } from '../../scenario/setup.js';
import type { GivenPlan } from '../../scenario/signal-plan.js';
import { Passages } from '../planning/passages.js';
import type { ManagerEvent } from '../events.js';
import type { Separation } from '../ledger/separation.js';
import { BUILT_IN_POLICIES, type BuiltInContext } from './built-in.js';
import { laneDemand } from './demand.js';
import type { Signal } from './greens.js';
import { DEFAULT_POLICY } from './names.js';
import type { SignalPlan } from './phases.js';
import { signalPlanFor } from './phasing.js';
import type { LaneDemand, Policy, PolicyFactory } from './policy.js';

/** A policy that answers in its own time. Until it has, `schedule` proposes nobody. */
export interface PatientPolicy extends Policy {
  /** It owes an answer, so `schedule` should be called again soon. */
  readonly thinking: boolean;
}

export interface PolicyOptions {
  readonly topics?: Topics;
  readonly policy: string;
  /** Users' own policies, by name. */
  readonly policies?: Record<string, PolicyFactory>;
  readonly flows: readonly TurnFlow[];
  readonly signalPlan?: GivenPlan;
  readonly exclusive: boolean;
}

/** What users call a junction. A map that was made from a SUMO network bears SUMO's id as its name. */
export function junctionIdOf({ routes, spec }: Junction, topics?: Topics): string {
  return routes[0].guided ? spec.name : (topics?.junctionId ?? DEFAULT_JUNCTION_ID);
}

export class RunningPolicy {
  name: string = DEFAULT_POLICY;
  /** Why the last policy was replaced; empty if an operator chose this one. */
  fault = '';
  policy!: Policy;
  /** The running policy again, if it is a signal. */
  signal: Signal | undefined;
  passages!: Passages;
  private open: Policy | undefined;
  private readonly factories: Map<string, (context: BuiltInContext) => Policy>;

  constructor(
    private readonly separation: Separation,
    private readonly options: PolicyOptions,
    private readonly report: (event: ManagerEvent) => void,
  ) {
    this.factories = new Map(Object.entries({ ...BUILT_IN_POLICIES, ...options.policies }));
  }

  get names(): string[] {
    return [...this.factories.keys()];
  }

  get junctionId(): string {
    return junctionIdOf(this.separation.conflicts.junction, this.options.topics);
  }

  get thinking(): boolean {
    return (this.policy as Partial<PatientPolicy>).thinking === true;
  }

  /** Returns false for an unknown name. A policy that cannot start is replaced like any faulty one. */
  set(written: string): boolean {
    const name = inCaseOf(written, this.names);
    const factory = this.factories.get(name);
    if (!factory) return false;
    const { junction } = this.separation.conflicts;
    this.close();
    this.name = name;
    this.fault = '';
    try {
      const own = this.options.policies?.[name] === factory;
      const context = { junctionId: this.junctionId, demand: (): LaneDemand[] => this.demand() };
      const policy = own
        ? (factory as PolicyFactory)(context)
        : factory({ ...context, junction, signalPlan: () => this.signalPlan() });
      if (typeof policy?.schedule !== 'function') throw new Error('it has no schedule function');
      this.policy = this.open = policy;
      this.signal = !own && 'greens' in policy ? (policy as Policy & Signal) : undefined;
      this.passages = this.passagesFor(
        this.options.exclusive || policy.exclusive === true,
        policy.halts === true,
      );
      this.report({ type: 'policy', policy: name });
    } catch (error) {
      this.fallBack(error);
    }
    return true;
  }

  demand(): LaneDemand[] {
    return laneDemand(this.separation.conflicts.junction, this.passagesFor(true, false), this.options.flows);
  }

  /** The plan that `actuated` runs. */
  signalPlan(): SignalPlan {
    const { flows, signalPlan, exclusive } = this.options;
    return signalPlanFor(
      this.separation.conflicts.junction,
      this.passagesFor(exclusive, false),
      flows,
      signalPlan,
    );
  }

  fallBack(error: unknown): void {
    const failed = this.name;
    const detail = messageOf(error).slice(0, 500);
    this.report({ type: 'policyFault', policy: failed, detail });
    this.set(failed === DEFAULT_POLICY ? 'fcfs' : DEFAULT_POLICY);
    this.fault = `${failed}: ${detail}`;
  }

  private close(): void {
    const { open } = this;
    this.open = undefined;
    try {
      open?.close?.();
    } catch (error) {
      this.report({ type: 'policyFault', policy: this.name, detail: messageOf(error).slice(0, 500) });
    }
  }

  private passagesFor(exclusive: boolean, halts: boolean): Passages {
    return Passages.of(this.separation, exclusive, halts);
  }
}

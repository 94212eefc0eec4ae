/** What each policy is, in plain words, for the dashboard and the reports. */
import type { PolicyName } from './names.js';

export interface PolicyDescription {
  /** Two or three words, to fit on a button. */
  readonly caption: string;
  readonly sentence: string;
  /** Drivers meet this kind of control today, so a report measures the other policies against it. */
  readonly control?: 'signal' | 'stop';
}

const BUILT_IN: Record<PolicyName, PolicyDescription> = {
  horizon: {
    caption: 'least delay',
    sentence: 'Looks at every vehicle in radio range, and picks the order with the least delay.',
  },
  pvm: {
    caption: 'even delays',
    sentence: "The paper's variance minimisation: orders each lane's leading platoon to even out delays.",
  },
  pdm: {
    caption: 'total delay',
    sentence: "The paper's delay minimisation: orders each lane's leading platoon for the least delay.",
  },
  fcfs: {
    caption: 'first come',
    sentence: 'First come, first served. A later vehicle may use a gap that delays nobody.',
  },
  signal: {
    caption: 'fixed signal',
    sentence: 'A fixed-time traffic signal that gives each arm its green in turn, as in the paper.',
    control: 'signal',
  },
  actuated: {
    caption: 'by detectors',
    sentence: 'A traffic signal whose greens last for as long as its detectors see traffic coming.',
    control: 'signal',
  },
  stop: {
    caption: 'all-way stop',
    sentence: 'An all-way stop: every vehicle halts at the line, and they cross in order of arrival.',
    control: 'stop',
  },
};

const OWN: PolicyDescription = {
  caption: 'your own',
  sentence: 'A policy loaded from a file. It chooses the order, and the manager still checks every plan.',
};

export function describePolicy(name: string): PolicyDescription {
  return Object.hasOwn(BUILT_IN, name) ? BUILT_IN[name as keyof typeof BUILT_IN] : OWN;
}

import { onTestFinished } from 'vitest';
import type { Message } from '../../protocol/messages.js';
import type { Core } from '../../protocol/port.js';
import { Client } from '../../services/simulator/network.js';
import { Dispatcher } from '../../services/manager/dispatcher.js';
import type { Term } from '../../services/manager/state/term.js';

/** Replaces a method for one test. A spy would record millions of calls. */
export function plant<Target, Key extends keyof Target>(
  target: Target,
  key: Key,
  bug: (original: Target[Key]) => Target[Key],
) {
  const original = target[key];
  target[key] = bug(original);
  onTestFinished(() => void (target[key] = original));
}

/** Meddles with the manager's state before each of its ticks. */
export function plantInManager(bug: (term: Term, nowS: number) => void) {
  plant(
    Dispatcher.prototype,
    'tick',
    (tick) =>
      function (this: Dispatcher, nowS, leased) {
        bug(this.term, nowS);
        tick.call(this, nowS, leased);
      },
  );
}

/** Changes what every process sends, or keeps it from ever being sent by returning undefined. */
export function plantInSending(bug: (message: Message, from: Client) => Message | undefined) {
  plant(
    Client.prototype,
    'publish',
    (publish) =>
      function (this: Client, topic, message) {
        const sent = bug(message, this);
        if (sent) publish.call(this, topic, sent);
      },
  );
}

/** Changes what a manager or an agent makes of a message that has reached it. */
export function plantInReading(core: Core, bug: (message: Message, nowS: number) => Message | undefined) {
  plant(
    core,
    'receive',
    (receive) =>
      function (this: Core, message, nowS) {
        const read = bug(message, nowS);
        if (read) receive.call(this, read, nowS);
      },
  );
}

/** How the cores meet the world. MQTT in real time and the simulator each provide one Port per core. */
import type { Message } from './messages.js';

/** Nothing here may call back into the core before it returns. Messages are never changed once sent. */
export interface Port {
  publish(topic: string, message: Message): void;
  subscribe(filter: string): void;
  unsubscribe(filter: string): void;
}

/** A state machine with no socket, timer, clock or random source. Times are seconds on a steady clock. */
export interface Core {
  /** Makes the first subscriptions. */
  start(nowS: number): void;
  /** Takes a message that the codec has validated. */
  receive(message: Message, nowS: number): void;
  /** Due every TICK_S. */
  tick(nowS: number): void;
}

/** What the operators' commands share. */
import type { MessageOf } from '../../protocol/messages.js';
import { InputError } from '../runtime/errors.js';
import type { Action, ObstacleAt } from '../runtime/operator.js';
import { printable } from '../runtime/printable.js';
import { brokerFromOptions, type BrokerOptions } from './broker-options.js';

const MAX_ARGUMENT_LENGTH = 200;

/** Sends a Command and prints the manager's answer. A refusal is bad input. */
export async function operate(
  options: BrokerOptions,
  action: Action,
  argument = '',
  obstacleAt?: ObstacleAt,
): Promise<void> {
  const { broker, topics } = brokerFromOptions(options);
  if (argument.length > MAX_ARGUMENT_LENGTH) {
    throw new InputError(`a name is at most ${MAX_ARGUMENT_LENGTH} characters long`);
  }
  const { sendCommand } = await import('../runtime/operator.js');
  const { ok, detail } = await sendCommand(broker, topics, action, argument, obstacleAt);
  if (!ok) throw new InputError(printable(detail));
  console.log(printable(detail));
}

export async function statusFrom(options: BrokerOptions): Promise<MessageOf<'status'>> {
  const { broker, topics } = brokerFromOptions(options);
  const { readStatus } = await import('../runtime/operator.js');
  return readStatus(broker, topics);
}

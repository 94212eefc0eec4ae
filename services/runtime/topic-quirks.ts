/**
 * Where RabbitMQ departs from MQTT. It turns each dot in a topic into a level, and it sends no retained message to
 * a subscription that holds a wildcard.
 */

/** Gives a delivered topic back the dots in its junction's id, which `filter` names. */
export function withJunctionDots(topic: string, filter: string): string {
  const prefix = `${filter.split('/', 3).join('/')}/`;
  return topic.startsWith(prefix.replaceAll('.', '/')) ? prefix + topic.slice(prefix.length) : topic;
}

/** The map's topic, if the filter takes in a whole junction. It may have to be asked for by name. */
export function mapTopicUnder(filter: string): string[] {
  return /^paim\/v1\/[^/+]+\/#$/.test(filter) ? [filter.replace('#', 'map')] : [];
}

/** For an error about an id that gets no answer. Its topics miss the others' `+` filters, which nothing can mend. */
export function dotHint(id: string): string {
  return id.includes('.') ? `; on RabbitMQ, "${id}" must hold no dot` : '';
}

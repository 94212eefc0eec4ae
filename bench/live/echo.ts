/** The peer of the latency benchmark: a bare MQTT client that sends back whatever it hears. */
import type { Socket } from 'node:net';
import mqtt from 'mqtt';

const [url, from, to] = process.argv.slice(2);
const client = await mqtt.connectAsync(url);
(client.stream as Socket).setNoDelay(true);
client.on('message', (_topic, payload) => client.publish(to, payload));
await client.subscribeAsync(from);
console.log('ready');

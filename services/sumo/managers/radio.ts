/** How the bridge's cores reach their managers: over a virtual network, or over MQTT. */
import type { Core, Port } from '../../../protocol/port.js';

export interface Connection extends Port {
  core?: Core;
  close(): void;
}

export interface Radio {
  connect(name: string): Connection;
}

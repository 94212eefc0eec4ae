/** Who may read and write what. The embedded broker and Mosquitto's ACL file both come from this table. */
import { Topics } from '../../protocol/topics.js';

export const ROLES = ['vehicle', 'fleet', 'manager', 'operator', 'viewer', 'roadside'] as const;
export type Role = (typeof ROLES)[number];

export interface Account {
  /** The MQTT user name. For a vehicle, its VIN. */
  readonly name: string;
  readonly role: Role;
}

/** Topic filters. Whatever they do not match is forbidden. */
export interface Rights {
  readonly read: readonly string[];
  readonly write: readonly string[];
}

const ANY = '+';
/** An account holds at every junction on its broker, because a vehicle drives from one to the next. */
const topics = new Topics(ANY);

function vehicleRights(vin: string): Rights {
  return {
    // Any `down`, because a follower overhears its leader's Confirm.
    read: [
      topics.map,
      topics.heartbeat,
      topics.stop,
      topics.orders,
      topics.state(ANY),
      topics.down(ANY),
      topics.follow(ANY, vin),
    ],
    write: [topics.up(vin), topics.state(vin), topics.follow(vin, ANY)],
  };
}

export function rightsOf({ name, role }: Account): Rights {
  switch (role) {
    case 'vehicle':
      return vehicleRights(name);
    case 'fleet': {
      // A fleet makes up its VINs as it goes, so they cannot be listed.
      const { read, write } = vehicleRights(ANY);
      return { read: [...read, topics.roster(ANY), topics.demand], write: [...write, topics.roster(ANY)] };
    }
    case 'manager':
      return {
        read: [
          topics.up(ANY),
          topics.state(ANY),
          topics.roster(ANY),
          topics.command,
          // A standby learns the policy and any hold from the active manager's Status.
          topics.status,
          topics.map,
          topics.heartbeat,
          topics.report,
          topics.stop,
          topics.orders,
        ],
        write: [
          topics.map,
          topics.heartbeat,
          topics.down(ANY),
          topics.reply,
          topics.status,
          topics.signals,
          topics.orders,
        ],
      };
    case 'roadside':
      return { read: [topics.map, topics.heartbeat, topics.signals], write: [topics.report] };
    case 'operator':
      return { read: [topics.all], write: [topics.command, topics.stop, topics.demand] };
    case 'viewer':
      return { read: [topics.all], write: [] };
  }
}

/** One expression that matches a topic when any of the filters does. */
export function matcherOf(filters: readonly string[]): RegExp {
  const patterns = filters.map((filter) =>
    filter.replaceAll('.', '\\.').replaceAll('+', '[^/]*').replace(/\/#$/, '(?:/.*)?'),
  );
  return patterns.length > 0 ? new RegExp(`^(?:${patterns.join('|')})$`, 's') : /(?!)/;
}

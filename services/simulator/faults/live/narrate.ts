/** Tells a run as it goes, for somebody who is looking for the cause of its failure. */
import type { Message } from '../../../../protocol/messages.js';
import type { Hooks } from '../play.js';

function brief(fields: object): string {
  return JSON.stringify(fields, (_key, value: unknown) =>
    typeof value === 'number' ? Number(value.toFixed(2)) : value,
  );
}

function concerns(message: Message, vins: ReadonlySet<string>): boolean {
  if (message.type === 'confirm') return message.plans.some(({ vin }) => vins.has(vin));
  if (message.type === 'ping' || message.type === 'pong' || message.type === 'state') return false;
  return vins.has('recipient' in message ? message.recipient : message.sender);
}

/** Faults and events, and for the `watched` vehicles their messages, and their true place at each tick. */
export function narrate(watched: readonly string[], write: (line: string) => void): Hooks {
  const tell = (timeS: number, text: string): void => write(`${timeS.toFixed(2).padStart(7)} ${text}\n`);
  const vins = new Set<string>();
  let told = 0;
  return {
    beforeStep({ run, injector, checkers }) {
      for (const { atS, kind, ...rest } of injector.applied.slice(told))
        tell(atS, `FAULT ${kind} ${brief(rest)}`);
      told = injector.applied.length;
      for (const { name, vin } of run.world.vehicles) if (watched.includes(name)) vins.add(vin);
      for (const { sender, name, positionM, speedMps } of run.world.frame) {
        const said = vins.has(sender) && checkers.wire.of(sender)?.said;
        if (!said) continue;
        const { phase, reservationId, committed, trouble, stopByM, accelerationMps2, authorityM } = said;
        const says = {
          phase,
          atM: said.positionM,
          accelerationMps2,
          reservationId,
          committed,
          trouble,
          stopByM,
          authorityM,
        };
        tell(
          run.timeS,
          `${name} is at ${positionM.toFixed(2)} m, ${speedMps.toFixed(2)} m/s; says ${brief(says)}`,
        );
      }
    },
    onEvent({ timeS, source, type, ...rest }) {
      const other = watched.length > 0 && 'id' in rest && !watched.includes(rest.id ?? '');
      if (!other) tell(timeS, `${source} ${type} ${brief(rest)}`);
    },
    onMessage(_topic, message, timeS) {
      if (concerns(message, vins))
        tell(timeS, `sent ${brief({ ...message, boot: undefined, timeS: undefined }).slice(0, 400)}`);
    },
  };
}

/** Puts the manager's events into words. Routine traffic shows only at the debug level. */
import { KEPT_OUT_TEXT, TROUBLE_TEXT } from '../../../protocol/trouble.js';
import type { Logger } from '../../runtime/log.js';
import { ThrottledLog } from '../../runtime/throttled-log.js';
import type { ManagerEvent } from '../events.js';

const ROLE_TEXT = { standby: 'standing by', claiming: 'claiming the junction', active: 'active' };

export function eventLogger(log: Logger): (event: ManagerEvent) => void {
  const throttled = new ThrottledLog(log);
  const keptOut = (fields: object): void =>
    throttled.warn('keptOut', fields, `a vehicle is kept out of the zone: ${KEPT_OUT_TEXT}`);
  return (event) => {
    const { type, ...fields } = event;
    switch (event.type) {
      case 'role':
        return log.info({ epoch: event.epoch }, ROLE_TEXT[event.role]);
      case 'recovering':
        return log.info(`no record of earlier reservations; granting in ${Math.ceil(event.forS)} s`);
      case 'roadside':
        return event.heard
          ? log.info('the roadside unit answers')
          : log.warn('the roadside unit does not answer, so nobody gets a walk');
      case 'policy':
        return log.info(fields, 'running a policy');
      case 'policyFault':
        return throttled.warn(type, fields, 'the policy misbehaved and was replaced');
      case 'command':
        return event.ok
          ? log.info(fields, 'obeyed a command')
          : throttled.warn(type, fields, 'refused a command');
      case 'refused':
        return throttled.warn(event.cause, fields, 'refused a message');
      case 'offPlan':
        return log.warn(fields, `a vehicle has left its plan: ${TROUBLE_TEXT[event.cause]}`);
      case 'widened':
        return throttled.warn(type, fields, 'a vehicle is worse than it declared, and gets more room');
      case 'keptOut':
        return keptOut(fields);
      case 'reject':
        return event.reason === 'envelope' ? keptOut(fields) : log.debug(fields, type);
      case 'released':
        return log[event.why === 'gone' ? 'info' : 'debug'](fields, 'released a reservation');
      default:
        return log.debug(fields, type);
    }
  };
}

/** Plain words under the map when something is wrong. They take their room from the map, so no control moves. */
import { KEPT_OUT_TEXT, TROUBLE_TEXT } from '../../../../protocol/trouble.js';
import type { Crash, ManagerView, Vehicle } from '../../view.js';
import { button, byId, element, fill } from '../dom.js';
import { clockText } from '../format.js';
import type { Moment, Source } from '../sources/source.js';
import { nameOf } from '../words.js';

interface Banner {
  readonly level: 'alarm' | 'warning' | 'note';
  readonly headline: string;
  readonly detail: string;
  readonly crash?: Crash;
}

const NAMES_SHOWN = 4;

function warning(headline: string, detail: string): Banner {
  return { level: 'warning', headline, detail };
}

function note(headline: string, detail: string): Banner {
  return { level: 'note', headline, detail };
}

function listed(vins: readonly string[], vehicles: readonly Vehicle[]): string {
  const more = vins.length - NAMES_SHOWN;
  return (
    vins
      .slice(0, NAMES_SHOWN)
      .map((vin) => nameOf(vin, vehicles))
      .join(', ') + (more > 0 ? ` and ${more} more` : '')
  );
}

/** Those that stop only for others come last. */
function vehicleBanners(
  { offPlan, keptOut, unprotected }: ManagerView,
  vehicles: readonly Vehicle[],
): (Banner | false)[] {
  const sentence = (vins: readonly string[], cause: string): string => `${listed(vins, vehicles)}: ${cause}.`;
  const stopped = Object.entries(TROUBLE_TEXT).flatMap(([trouble, text]) => {
    const vins = offPlan.filter(({ cause }) => cause === trouble).map(({ vin }) => vin);
    return vins.length === 0 ? [] : sentence(vins, text);
  });
  return [
    unprotected.length > 0 &&
      warning(
        'Real vehicles, with no fail-safe spacing:',
        sentence(unprotected, 'a fault can cause a collision. Start the manager with --fail-safe'),
      ),
    stopped.length > 0 && warning('Off plan:', stopped.join(' ')),
    keptOut.length > 0 && warning('Kept out:', sentence(keptOut, KEPT_OUT_TEXT)),
  ];
}

function restartBanner({ lost, policy, held }: ManagerView): Banner | false {
  if (!lost) return false;
  const changes = [
    lost.policy !== policy && `It runs ${policy}, where the last one ran ${lost.policy}.`,
    lost.held !== held && (held ? 'It holds the junction.' : 'The hold has been lost.'),
  ];
  return warning(`A new manager took over at ${clockText(lost.atS)}.`, changes.filter(Boolean).join(' '));
}

/** Each fault hides those behind it: with no broker, nothing is known of the manager. */
function troubles(source: Source, moment: Moment | undefined): Banner[] {
  const { connected, health } = source;
  if (!connected) {
    return [warning('The dashboard server is not answering.', 'This picture is out of date. Trying again…')];
  }
  if (health?.brokerProblem)
    return [warning('The broker is down.', `Trying again… (${health.brokerProblem})`)];
  if (health?.silent)
    return [warning('Nothing at all was heard here.', 'The broker was down, or nothing else was running.')];
  if (health && !health.managerUp) {
    const outcome = source.junction?.spec.rules.failSafe
      ? 'Vehicles stop until one is back.'
      : 'Confirmed vehicles cross; the rest stop before the line.';
    return [warning('The manager is down.', outcome)];
  }
  const manager = moment?.board?.manager;
  if (!manager) return [];
  const { stranded, unheard, policyFault, recoveringS, held } = manager;
  return [
    ...vehicleBanners(manager, moment.vehicles),
    moment.board?.roadside?.heard === false &&
      warning('The roadside unit is not heard.', 'Nobody gets a walk until it is back.'),
    stranded.length > 0 && warning('Stranded past the line:', listed(stranded, moment.vehicles)),
    unheard.length > 0 &&
      warning(
        'Unheard:',
        `${listed(unheard, moment.vehicles)}. Each blocks its lane until heard or cleared.`,
      ),
    restartBanner(manager),
    policyFault !== '' && warning('The policy failed.', policyFault),
    recoveringS > 0 &&
      note('The manager is recovering.', 'It grants nothing until earlier reservations have run out.'),
    held && note('The junction is held.', 'Nothing new is granted until it is resumed.'),
  ].filter((banner) => banner !== false);
}

export function showBanners(
  source: Source,
  moment: Moment | undefined,
  crash: Crash | undefined,
  onShow: (crash: Crash) => void,
): void {
  const banners = [...troubles(source, moment), ...source.notes.map((text) => note('', text))];
  if (source.health?.stopped) {
    const detail = 'Every vehicle stands until an operator resumes.';
    banners.unshift({ level: 'alarm', headline: 'EMERGENCY STOP', detail });
  }
  if (crash) {
    const detail = `${crash.names.join(' and ')} at ${clockText(crash.timeS, true)}`;
    const headline = crash.number > 1 ? `⚠ ${crash.number} COLLISIONS` : '⚠ COLLISION';
    banners.unshift({
      level: 'alarm',
      headline,
      detail: crash.number > 1 ? `Latest: ${detail}` : detail,
      crash,
    });
  }
  document.body.classList.toggle('crashed', crash !== undefined);
  fill(byId('banners'), banners, (banner) => {
    const row = element('div', `banner ${banner.level}`, element('span', '', banner.detail));
    if (banner.headline) row.prepend(element('strong', '', banner.headline), ' ');
    if (crash && banner.crash) row.append(button('Show', () => onShow(crash)));
    row.role = banner.level === 'note' ? 'status' : 'alert';
    return row;
  });
}

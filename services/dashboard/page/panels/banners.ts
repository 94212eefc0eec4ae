/** Plain words across the top of the page when something is wrong. */
import { KEPT_OUT_TEXT, TROUBLE_TEXT } from '../../../../protocol/trouble.js';
import type { Crash, ManagerView, Vehicle } from '../../view.js';
import { button, byId, element, fill } from '../dom.js';
import { clockText } from '../format.js';
import type { Moment, Source } from '../sources/source.js';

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

function listed(vins: readonly string[]): string {
  const more = vins.length - NAMES_SHOWN;
  return vins.slice(0, NAMES_SHOWN).join(', ') + (more > 0 ? ` and ${more} more` : '');
}

/** With the names that the map shows. Those that stop only for others come last. */
function vehicleBanners({ offPlan, keptOut }: ManagerView, vehicles: readonly Vehicle[]): (Banner | false)[] {
  const sentence = (vins: readonly string[], cause: string): string =>
    `${listed(vins.map((vin) => vehicles.find((vehicle) => vehicle.vin === vin)?.name ?? vin))}: ${cause}.`;
  const stopped = Object.entries(TROUBLE_TEXT).flatMap(([trouble, text]) => {
    const vins = offPlan.filter(({ cause }) => cause === trouble).map(({ vin }) => vin);
    return vins.length === 0 ? [] : sentence(vins, text);
  });
  return [
    stopped.length > 0 && warning('Off plan:', stopped.join(' ')),
    keptOut.length > 0 && warning('Kept out:', sentence(keptOut, KEPT_OUT_TEXT)),
  ];
}

/** Each fault hides those behind it: with no broker, nothing is known of the manager. */
function troubles({ connected, health }: Source, moment: Moment | undefined): Banner[] {
  if (!connected) {
    return [warning('The dashboard server is not answering.', 'This picture is out of date. Trying again…')];
  }
  if (health?.brokerProblem)
    return [warning('The broker is down.', `Trying again… (${health.brokerProblem})`)];
  if (health && !health.managerUp) {
    return [warning('The manager is down.', 'Confirmed vehicles cross; the rest stop before the line.')];
  }
  const manager = moment?.board?.manager;
  if (!manager) return [];
  const { stranded, unheard, policyFault, recoveringS, held } = manager;
  return [
    ...vehicleBanners(manager, moment.vehicles),
    moment.board?.roadside?.heard === false &&
      warning('The roadside unit is not heard.', 'Nobody gets a walk until it is back.'),
    stranded.length > 0 && warning('Stranded past the line:', listed(stranded)),
    unheard.length > 0 &&
      warning('Unheard:', `${listed(unheard)}. Each blocks its lane until heard or cleared.`),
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

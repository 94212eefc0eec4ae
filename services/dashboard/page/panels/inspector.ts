/** One vehicle's facts, and its exchange with the manager. */
import type { Junction } from '../../../../protocol/geometry/junction.js';
import { MAX_VEHICLES } from '../../../../protocol/limits.js';
import { lossText } from '../../../../protocol/losses.js';
import { TROUBLE_TEXT } from '../../../../protocol/trouble.js';
import type { Exchange, ManagerView, Vehicle } from '../../view.js';
import { byId, element, fill, setText } from '../dom.js';
import { clockText, numberText } from '../format.js';
import { gapAhead, platoonsOf, routeOf } from '../relations.js';
import type { Selection } from '../selection.js';
import { ask } from '../server.js';
import type { Moment } from '../sources/source.js';
import { units } from '../units.js';
import { holderOf, LOOK_WORDS } from '../words.js';

const REFRESH_MS = 500;

function platoonText(vehicle: Vehicle, vehicles: readonly Vehicle[]): string {
  const members: readonly Vehicle[] | undefined = platoonsOf(vehicles).find((platoon) =>
    platoon.some(({ vin }) => vin === vehicle.vin),
  );
  if (!members) return 'alone';
  const place = members.indexOf(vehicle) + 1;
  return place === 1
    ? `leads ${members.length} vehicles`
    : `${place} of ${members.length}, led by ${members[0].name}`;
}

function bodyFacts({ vin, trip }: Vehicle, manager: ManagerView | undefined): string[][] {
  const trouble = trip?.trouble ?? manager?.offPlan.find((entry) => entry.vin === vin)?.cause;
  const facts = trouble ? [['Off plan', TROUBLE_TEXT[trouble]]] : [];
  if (!trip?.envelope) return facts;
  const { lagS, alongM, acrossM } = trip.envelope;
  const treatment = manager?.keptOut.includes(vin)
    ? 'kept out: '
    : manager?.widened.includes(vin)
      ? 'widened: '
      : '';
  const size = `${numberText(lagS, 1, 's')} lag, ${units.length(alongM)} along, ${units.length(acrossM)} across`;
  return [...facts, ['Envelope', treatment + size]];
}

/** How far it may go, and whom it has waited for. */
function waitFacts({ vin, trip }: Vehicle, { vehicles, board }: Moment): string[][] {
  const losses = board?.manager?.waits.find((wait) => wait.vin === vin)?.losses ?? [];
  const facts = losses.map((loss, i) => [i === 0 ? 'Lost' : '', lossText(loss)]);
  if (!trip?.authority) return facts;
  const { untilM, heldBy } = trip.authority;
  const holder = heldBy === undefined ? '' : `, held by ${holderOf(heldBy, vehicles)}`;
  return [['Authority', `${units.length(Math.max(0, untilM - trip.positionM))} ahead${holder}`], ...facts];
}

function factsOf(junction: Junction, vehicle: Vehicle, moment: Moment): string[][] {
  const { vehicles, board, timeS } = moment;
  const { vin, name, look, speedMps, trip } = vehicle;
  const gap = gapAhead(junction, vehicle, vehicles);
  const motion = [
    ['Speed', units.speed(speedMps)],
    ['Gap', gap ? `${units.length(gap.gapM)} to ${gap.ahead.name}` : 'clear ahead'],
  ];
  const route = routeOf(junction, vehicle);
  const state = ['State', LOOK_WORDS[look].join(': ')];
  if (look === 'driver' || look === 'queuing') return [state, motion[0]];
  if (!trip || !route) return motion;
  const booking = board?.manager?.bookings.findLast((candidate) => candidate.vin === vin);
  const reserved = booking && `${clockText(booking.entryS, true)} to ${clockText(booking.exitS, true)}`;
  return [
    ...(vin === name ? [] : [['VIN', vin]]),
    state,
    ...bodyFacts(vehicle, board?.manager),
    ...waitFacts(vehicle, moment),
    ['Trip', `${trip.vehicleClass}, ${route.movement.turn} from ${route.from.arm}`],
    [
      'Position',
      `${units.length(Math.abs(trip.positionM), 0)} ${trip.positionM < 0 ? 'before' : 'past'} the line`,
    ],
    ...motion,
    ['Platoon', platoonText(vehicle, vehicles)],
    [
      'Reserved',
      booking && booking.entryS > timeS
        ? `${reserved}, in ${numberText(booking.entryS - timeS, 1, 's')}`
        : (reserved ?? '–'),
    ],
  ];
}

interface Shown {
  readonly vin: string;
  /** By VIN, for the vehicles that its messages may speak of. They are remembered after they leave. */
  readonly names: Map<string, string>;
  exchange: Exchange[];
  fetchedMs: number;
}

export class Inspector {
  private readonly follow = byId<HTMLInputElement>('follow');
  private shown?: Shown;

  constructor(private readonly selection: Selection) {}

  start(): void {
    this.follow.addEventListener('change', () => (this.selection.following = this.follow.checked));
    byId('close-inspector').addEventListener('click', () => this.close());
    document.addEventListener('keydown', ({ key }) => key === 'Escape' && this.close());
  }

  update(junction: Junction | undefined, moment: Moment): void {
    const { vin } = this.selection;
    this.setOpen(vin !== undefined);
    if (vin === undefined) return;
    if (this.shown?.vin !== vin) this.shown = { vin, names: new Map(), exchange: [], fetchedMs: -Infinity };
    const { names } = this.shown;
    const vehicle = moment.vehicles.find((candidate) => candidate.vin === vin);
    if (vehicle && names.size < MAX_VEHICLES)
      for (const other of moment.vehicles) names.set(other.vin, other.name);
    this.follow.checked = this.selection.following;
    setText(byId('vehicle-name'), names.get(vin) ?? vin);
    const facts = vehicle && junction ? factsOf(junction, vehicle, moment) : [['State', 'not on the road']];
    fill(byId('vehicle-facts'), facts, ([term, value]) => [
      element('dt', '', term),
      element('dd', '', value),
    ]);

    setText(byId('exchange-title'), units.divisor === 1 ? 'Messages' : 'Messages, at full size');
    if (performance.now() - this.shown.fetchedMs > REFRESH_MS) void this.refresh(this.shown);
    this.showExchange(this.shown, moment.timeS);
  }

  private setOpen(open: boolean): void {
    const panel = byId('inspector');
    if (panel.hidden !== open) return;
    panel.hidden = !open;
    document.body.classList.toggle('picked', open);
    // On a phone the panel covers the foot of the screen, so the map must move into the rest.
    if (open && getComputedStyle(panel).position === 'fixed') byId('stage').scrollIntoView();
  }

  private close(): void {
    if (byId('inspector').contains(document.activeElement)) byId('map').focus();
    this.selection.pick(undefined);
  }

  private async refresh(shown: Shown): Promise<void> {
    shown.fetchedMs = Infinity;
    try {
      shown.exchange = await ask<Exchange[]>('exchange', { vin: shown.vin });
    } catch {
      // The banner reports a server that is down; the messages so far stay on show.
    }
    shown.fetchedMs = performance.now();
  }

  private showExchange({ vin, names, exchange: all }: Shown, nowS: number): void {
    const exchange = all.filter(({ timeS }) => timeS <= nowS);
    // Messages go by VIN, and the map by name.
    const named = (text: string): string =>
      text.replaceAll('; ', '\n').replace(/(?<=^|behind )\S+/gm, (word) => names.get(word) ?? word);
    const list = byId('exchange');
    const atEnd = list.scrollHeight - list.scrollTop - list.clientHeight < 8;
    fill<Exchange | undefined>(list, exchange.length > 0 ? exchange : [undefined], (entry) => {
      if (!entry) return element('li', '', 'None heard.');
      const { timeS, sender, fromManager, title, detail } = entry;
      const from = fromManager ? 'manager' : sender === vin ? 'sent' : named(sender);
      const stamp = element('small', '', `${from} · ${clockText(timeS, true)}`);
      const heading = element('div', 'row', element('b', '', title), stamp);
      return element('li', sender === vin ? 'up' : 'down', heading, named(detail));
    });
    if (atEnd) list.scrollTop = list.scrollHeight;
  }
}

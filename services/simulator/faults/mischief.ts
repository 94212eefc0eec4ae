/** Draws a run's faults as it goes, and picks their victims from those on the road. */
import { TICK_S } from '../../../protocol/limits.js';
import { POLICY_NAMES } from '../../manager/policies/names.js';
import type { Dice } from './dice.js';
import { MISHAPS } from './mishaps.js';
import type { Stage } from './play.js';
import type { Fault } from './scene.js';

/** These keep news from travelling. */
const OUTAGES = [
  'fleetCut',
  'managerCut',
  'brokerOutage',
  'managerCrash',
  'amnesia',
  'clockStep',
  'managerPause',
] as const;
const KINDS = [
  ...OUTAGES,
  'weather',
  'burst',
  'vehicleCut',
  'vehiclePause',
  'fleetCrash',
  'policySwap',
  'hold',
  'withdrawal',
  'mishap',
  'cluster',
  'mishapInOutage',
] as const;
/** These need a junction with crossings. */
const ROADSIDE_KINDS = ['roadsideCrash', 'roadsideCut', 'roadsidePause', 'stepOut'] as const;
type Kind = (typeof KINDS | typeof ROADSIDE_KINDS)[number];
type Untimed<Each = Fault> = Each extends Fault ? Omit<Each, 'atS'> : never;

const FROM_S = 5;
/** A cluster's mishaps, and a mishap and its outage, fall within this long. */
const CLOSE_S = 3;
const MISHAPS_APART_S = 20;
const TOWED_AFTER_S = 6;
/** Most of the road is far from the zone, where little can go wrong, so most victims are drawn from this stretch. */
const NEAR_ZONE = { fromM: -50, toM: 25 };

export class Mischief {
  private readonly kinds: Kind[];
  private readonly everyS: number;
  private planned: { atS: number; kind: Kind | 'furtherMishap' }[] = [];
  private nextMishapS = 0;

  /** Each run has only some kinds of fault: with all at once nothing would move, and little would be tested. */
  constructor(
    private readonly dice: Dice,
    crossings: boolean,
  ) {
    this.kinds = [dice.pick(KINDS), ...KINDS.filter(() => dice.chance(0.3))];
    if (dice.chance(0.4)) this.kinds.push('mishap', 'mishap');
    if (crossings) this.kinds.push(...ROADSIDE_KINDS.filter(() => dice.chance(0.4)));
    this.everyS = dice.between(1.5, 8);
    if (dice.chance(0.4)) this.planned.push({ atS: 0, kind: 'weather' });
  }

  step(stage: Stage): void {
    const { dice } = this;
    const { timeS: atS } = stage.run;
    if (atS > FROM_S && dice.chance(TICK_S / this.everyS))
      this.planned.push({ atS, kind: dice.pick(this.kinds) });
    const due = this.planned.filter((each) => each.atS <= atS);
    if (due.length > 0) this.planned = this.planned.filter((each) => each.atS > atS);
    for (const { kind } of due)
      for (const fault of this.draw(kind, stage)) stage.injector.inject({ atS, ...fault });
  }

  private draw(kind: Kind | 'furtherMishap', stage: Stage): Untimed[] {
    const { dice } = this;
    const { world } = stage.run;
    const { hosts } = stage.injector;
    const forS = dice.pick([dice.between(0.2, 2), dice.between(2, 8), dice.between(8, 30)]);
    const way = dice.pick(['up', 'down', 'both'] as const);
    const alive = world.vehicles.filter(({ dead }) => !dead);
    const vehicle = dice.pick(alive)?.name as string | undefined;
    const fleet = `fleet:${dice.pick(world.fleets)?.id}`;
    const { term } = stage.checkers.wire.office;
    const host = (hosts.find(({ running }) => running && running === term?.host) ?? dice.pick(hosts)).name;
    const soonS = (): number => world.nowS + dice.between(0, CLOSE_S);
    switch (kind) {
      case 'weather':
        return [
          {
            kind,
            loss: dice.pick([0, 0.05, 0.2, 0.3, 0.4, 0.5]),
            duplicate: dice.pick([0, 0.1, 0.3]),
            latencyMs: dice.pick([0, 0, 20, 20, 50, 100, 100, 250, 600]),
            jitterMs: dice.pick([0, 0, 50, 50, 150, 400]),
          },
        ];
      case 'burst':
        return alive
          .filter(() => dice.chance(0.4))
          .map(({ name: of }) => ({
            kind: 'cut',
            of,
            way: dice.pick(['up', 'down', 'both'] as const),
            forS: dice.between(0.2, 1.5),
          }));
      case 'vehicleCut':
        return vehicle ? [{ kind: 'cut', of: vehicle, way, forS }] : [];
      case 'fleetCut':
        return [{ kind: 'cut', of: fleet, way, forS }];
      case 'managerCut':
        return [{ kind: 'cut', of: host, way, forS }];
      case 'roadsideCut':
        return [{ kind: 'cut', of: 'roadside', way, forS }];
      case 'brokerOutage':
        return [{ kind: 'outage', forS }];
      case 'managerCrash':
        return [{ kind: 'crash', of: host, forS: forS / 2 }];
      case 'amnesia':
        return [{ kind: 'crash', of: host, forS: forS / 2, amnesia: true }];
      case 'clockStep': {
        const mostS = dice.pick([0.3, 1, 2, 8, 3600]);
        return [{ kind: 'crash', of: host, forS: forS / 2, clockStepS: dice.between(-mostS, mostS) }];
      }
      case 'fleetCrash':
        // A crash empties the road, so too many of them would leave nothing for other faults to hit. A boot number
        // comes from the wall clock, which may have stepped either way.
        return dice.chance(0.4) ? [{ kind: 'crash', of: fleet, forS, boot: dice.between(1e3, 1e9, 0) }] : [];
      case 'roadsideCrash':
        return [{ kind: 'crash', of: 'roadside', forS, clockStepS: dice.between(-1e4, 1e4) }];
      case 'managerPause':
        return [{ kind: 'pause', of: host, forS }];
      case 'vehiclePause':
        return vehicle ? [{ kind: 'pause', of: vehicle, forS }] : [];
      case 'roadsidePause':
        return [{ kind: 'pause', of: 'roadside', forS }];
      case 'policySwap':
        return [{ kind: 'policy', name: dice.pick(POLICY_NAMES) }];
      case 'hold':
        return [{ kind, forS }];
      case 'withdrawal': {
        const holder = dice.pick(world.frame.filter(({ phase }) => phase === 'confirmed'));
        return holder ? [{ kind, of: holder.name }] : [];
      }
      case 'stepOut':
        return [{ kind, crossingId: dice.pick(world.junction.crossings).id, reversed: dice.chance(0.5) }];
      case 'cluster':
        for (let more = 1 + dice.below(3); more > 0; more--)
          this.planned.push({ atS: soonS(), kind: 'furtherMishap' });
        return this.mishap(stage, forS);
      case 'mishapInOutage':
        this.planned.push(
          { atS: soonS(), kind: 'furtherMishap' },
          { atS: soonS() - CLOSE_S / 3, kind: dice.pick(OUTAGES) },
        );
        return [];
      case 'mishap':
        if (world.nowS < this.nextMishapS) return [];
        this.nextMishapS = world.nowS + dice.pick([0, MISHAPS_APART_S, MISHAPS_APART_S]);
        return this.mishap(stage, forS);
      case 'furtherMishap':
        return this.mishap(stage, forS);
    }
  }

  /** A vehicle whose body is at fault already may still break down, or lose its agent. */
  private mishap({ run: { world } }: Stage, forS: number): Untimed[] {
    const { dice } = this;
    const mishap = dice.pick([...MISHAPS, 'agentDeath'] as const);
    const final = mishap === 'breakDown' || mishap === 'agentDeath';
    const open = world.frame.filter(({ sender }) => {
      const vehicle = world.vehicle(sender);
      return (
        vehicle?.onRoad &&
        !vehicle.dead &&
        (final || !vehicle.body.tampering) &&
        (mishap === 'agentDeath' || !vehicle.brokenDown)
      );
    });
    const planned = open.filter(({ committed }) => committed);
    const near = planned.filter(({ positionM }) => positionM > NEAR_ZONE.fromM && positionM < NEAR_ZONE.toM);
    const victim = dice.pick(dice.pick([open, planned, near].filter(({ length }) => length > 0)) ?? []);
    return victim
      ? [
          {
            kind: 'mishap',
            of: victim.name,
            mishap,
            forS: Number((forS + (final ? TOWED_AFTER_S : 0)).toFixed(2)),
          },
        ]
      : [];
  }
}

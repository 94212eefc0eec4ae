/**
 * The operator of a faulty run, who opens the junction, tows what cannot drive and reports it gone. Each tow is counted,
 * and the operator mends nothing that the manager and the vehicles should have mended by themselves.
 */
import type { State, Status } from '../../../protocol/messages.js';
import { overlap } from '../../monitor/collisions.js';
import type { VirtualVehicle } from '../virtual-vehicle.js';
import type { World } from '../world.js';
import type { Checkers } from './checkers.js';

/** Nobody would drive through a smaller gap. */
const WEDGED_GAP_M = 0.3;
/** A vehicle that has stood for this long, saying that it is off its path, will not steer back. */
const ASTRAY_FOR_S = 70;

export class Operator {
  /** Vehicles that were towed because of their own mishap, and healthy ones. Wrecks are counted with the collisions. */
  readonly towed = { failed: 0, wedged: 0 };
  private status: Status | undefined;
  private readonly astraySinceS = new Map<string, number>();

  constructor(
    private readonly world: World,
    private readonly checkers: Checkers,
  ) {
    const { network } = world;
    const { onPublish } = network;
    network.onPublish = (topic, message, from) => {
      onPublish?.(topic, message, from);
      if (message.type === 'reply') this.status = message.status;
    };
  }

  /** Mends the body, or tows away a vehicle that cannot drive again. */
  remedy(vehicle: VirtualVehicle): void {
    vehicle.body.tampering = undefined;
    if (!vehicle.onRoad || !(vehicle.dead || vehicle.brokenDown) || !this.world.vehicles.includes(vehicle))
      return;
    this.world.tow(vehicle);
    this.towed.failed++;
  }

  /** Call again and again, since a command may be lost or come too soon. */
  tidyUp(): void {
    const { world, checkers } = this;
    const { unheard = [], keptOut = [] } = this.status ?? {};
    this.status = undefined;
    world.command('resume');
    for (const vin of unheard) {
      const dossier = checkers.wire.dossiers.get(vin);
      // A fleet speaks for its own, and a manager that has read a farewell needs no telling.
      const unmourned = dossier?.vehicle.real && dossier.mournedIn !== checkers.wire.office.term;
      if (unmourned && dossier.vehicle.left) world.command('clear', vin);
    }
    for (const { sender: vin, speedMps, trouble } of world.frame) {
      const astray = trouble === 'astray' && speedMps === 0;
      if (!astray) this.astraySinceS.delete(vin);
      else if (!this.astraySinceS.has(vin)) this.astraySinceS.set(vin, world.nowS);
      const lost = world.nowS - (this.astraySinceS.get(vin) ?? Infinity) > ASTRAY_FOR_S;
      if (lost)
        this.tow(vin, 'stands off its path', checkers.failures.wasStruck(vin) ? 'failed' : 'blameless');
      else if (speedMps === 0 && keptOut.includes(vin))
        this.tow(vin, 'is kept out', checkers.failures.wasStruck(vin) ? 'failed' : 'blameless');
    }
  }

  /**
   * Tows one of the vehicles in the zone, if each has another's true body in its way. Without failSafe, a failure
   * can make vehicles stop like that. Nothing else may.
   */
  unwedge(): void {
    const { frame, junction } = this.world;
    const standing = frame.filter(({ positionM, speedMps }) => positionM > 0 && speedMps === 0);
    if (standing.length === 0 || !standing.every((own) => this.isBlocked(own, standing))) return;
    const forced =
      !junction.rules.failSafe && standing.every(({ sender }) => this.checkers.wasForcedToStop(sender));
    this.tow(
      standing[0].sender,
      `is wedged with ${standing
        .slice(1)
        .map(({ name }) => name)
        .join(', ')}`,
      forced ? 'forced' : 'blameless',
    );
  }

  private isBlocked(own: State, standing: readonly State[]): boolean {
    const { course } = this.world.vehicle(own.sender) as VirtualVehicle;
    const size = { lengthM: own.lengthM + 2 * WEDGED_GAP_M, widthM: own.widthM + 2 * WEDGED_GAP_M };
    for (let atM = own.positionM + 0.5; atM < course.route.endM; atM += 0.5) {
      const { x: xM, y: yM, heading: headingRad } = course.bodyAt(atM);
      if (standing.some((other) => other !== own && overlap({ xM, yM, headingRad, ...size }, other)))
        return true;
    }
    return false;
  }

  /** The tow of a `blameless` vehicle, which neither failed nor was forced to stop where it did, fails the run. */
  private tow(vin: string, why: string, cause: 'failed' | 'forced' | 'blameless'): void {
    const vehicle = this.world.vehicle(vin) as VirtualVehicle;
    if (!vehicle.onRoad) return;
    this.world.tow(vehicle);
    this.towed[cause === 'failed' ? 'failed' : 'wedged']++;
    if (cause === 'blameless') this.checkers.report('wedged', `${vehicle.name} ${why}`);
  }
}

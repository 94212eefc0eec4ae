/** A fleet's VINs say who issued them, which is what lets that fleet, and no other, declare them gone. */

export interface FleetVin {
  readonly fleetId: string;
  readonly boot: number;
  readonly serial: number;
}

/** Fleets of the first release join the parts with dots, which RabbitMQ turns into topic levels. */
const FLEET_VIN = /^(.+)(--|\.)([0-9a-z]+)\2(\d+)$/;

export function fleetVin({ fleetId, boot, serial }: FleetVin): string {
  return `${fleetId}--${boot.toString(36)}--${serial}`;
}

export function parseFleetVin(vin: string): FleetVin | undefined {
  const match = FLEET_VIN.exec(vin);
  return match ? { fleetId: match[1], boot: parseInt(match[3], 36), serial: Number(match[4]) } : undefined;
}

/** A fleet's VINs say who issued them, which is what lets that fleet, and no other, declare them gone. */

export interface FleetVin {
  readonly fleetId: string;
  readonly boot: number;
  readonly serial: number;
}

export function fleetVin({ fleetId, boot, serial }: FleetVin): string {
  return `${fleetId}.${boot.toString(36)}.${serial}`;
}

export function parseFleetVin(vin: string): FleetVin | undefined {
  const match = /^(.+)\.([0-9a-z]+)\.(\d+)$/.exec(vin);
  return match ? { fleetId: match[1], boot: parseInt(match[2], 36), serial: Number(match[3]) } : undefined;
}

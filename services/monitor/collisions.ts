/** Finds overlapping bodies from their positions alone. It shares no code with the manager's conflict logic. */

export interface Rectangle {
  readonly xM: number;
  readonly yM: number;
  readonly headingRad: number;
  readonly lengthM: number;
  readonly widthM: number;
}

/** Whether all four corners of `other` lie beyond one side of `body`. */
function beyondASide(body: Rectangle, other: Rectangle): boolean {
  const cos = Math.cos(body.headingRad);
  const sin = Math.sin(body.headingRad);
  const centreX = (other.xM - body.xM) * cos + (other.yM - body.yM) * sin;
  const centreY = (other.yM - body.yM) * cos - (other.xM - body.xM) * sin;
  const turn = other.headingRad - body.headingRad;
  const turnCos = Math.cos(turn);
  const turnSin = Math.sin(turn);
  let sides = 0b1111;
  for (let corner = 0; corner < 4; corner++) {
    const along = (corner & 1 ? other.lengthM : -other.lengthM) / 2;
    const across = (corner & 2 ? other.widthM : -other.widthM) / 2;
    const x = centreX + along * turnCos - across * turnSin;
    const y = centreY + along * turnSin + across * turnCos;
    sides &=
      (x >= body.lengthM / 2 ? 1 : 0) |
      (x <= -body.lengthM / 2 ? 2 : 0) |
      (y >= body.widthM / 2 ? 4 : 0) |
      (y <= -body.widthM / 2 ? 8 : 0);
  }
  return sides !== 0;
}

export function overlap(a: Rectangle, b: Rectangle): boolean {
  return !beyondASide(a, b) && !beyondASide(b, a);
}

/** Calls `found` for every pair that overlaps. */
export function findOverlaps<Body extends Rectangle>(
  bodies: readonly Body[],
  found: (a: Body, b: Body) => void,
): void {
  for (let i = 1; i < bodies.length; i++) {
    const a = bodies[i];
    const { xM, yM } = a;
    const size = a.lengthM + a.widthM;
    for (let j = 0; j < i; j++) {
      const b = bodies[j];
      const reachM = (size + b.lengthM + b.widthM) / 2;
      if ((b.xM - xM) ** 2 + (b.yM - yM) ** 2 < reachM * reachM && overlap(a, b)) found(b, a);
    }
  }
}

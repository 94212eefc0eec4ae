/** Crossings, signal heads and people, in metres. */
import type { Crossing } from '../../../../protocol/geometry/crossing.js';
import type { Junction } from '../../../../protocol/geometry/junction.js';
import type { Pose } from '../../../../protocol/geometry/path.js';
import type { Turn } from '../../../../protocol/junction.js';
import type { Aspect, Figure } from '../../../../protocol/messages.js';
import type { Lights, Person } from '../../view.js';
import { LAMP_COLOURS, PERSON_COLOUR } from '../theme.js';
import { beside, line, posesAlong } from './shapes.js';

const HOUSING = '#11161d';
const STRIPE_M = 0.5;
/** A lamp's radius, and the least that it and a person may shrink to on the screen. */
const LAMP = { radiusM: 1.05, leastPx: 6 };
const PERSON = { radiusM: 0.4, leastPx: 3.5 };
const FIGURE_COLOURS: Record<Figure, string> = {
  walk: LAMP_COLOURS.green,
  clear: LAMP_COLOURS.yellow,
  dontWalk: LAMP_COLOURS.red,
};
/** From a driver's left to right, each with the way that its arrow points. */
const ARROW_RAD: Record<Turn, number> = {
  uturn: Math.PI,
  left: Math.PI / 2,
  straight: 0,
  right: -Math.PI / 2,
};
const TURNS = Object.keys(ARROW_RAD) as Turn[];

function colourOf(aspect: Aspect): string {
  return LAMP_COLOURS[aspect === 'permitted' ? 'green' : aspect];
}

function at(pen: CanvasRenderingContext2D, { x, y, heading }: Pose, scale: number, draw: () => void): void {
  pen.save();
  pen.translate(x, y);
  pen.rotate(heading);
  pen.scale(scale, scale);
  draw();
  pen.restore();
}

function disc(pen: CanvasRenderingContext2D, radius: number, colour: string): void {
  pen.fillStyle = colour;
  pen.beginPath();
  pen.arc(0, 0, radius, 0, 2 * Math.PI);
  pen.fill();
}

/** Of radius 1 at the origin. A turn that must give way is an arrow on black, and not a full lamp. */
export function drawLamp(pen: CanvasRenderingContext2D, aspect: Aspect, turn: Turn): void {
  disc(pen, 1.15, HOUSING);
  if (aspect !== 'permitted') disc(pen, 0.95, colourOf(aspect));
  pen.rotate(ARROW_RAD[turn]);
  pen.strokeStyle = aspect === 'permitted' ? colourOf(aspect) : HOUSING;
  pen.lineWidth = 0.24;
  pen.lineCap = pen.lineJoin = 'round';
  pen.stroke(new Path2D('M-.55 0H.55M.1 .45L.55 0L.1 -.45'));
}

export function drawZebra(pen: CanvasRenderingContext2D, crossing: Crossing, colour: string): void {
  const { lengthM, widthM } = crossing;
  const stripes = Math.max(1, Math.floor(lengthM / STRIPE_M / 2));
  pen.fillStyle = colour;
  at(pen, { ...crossing.spec.from, heading: crossing.headingRad }, 1, () => {
    for (let i = 0; i < stripes; i++)
      pen.fillRect(((i + 0.5) * lengthM) / stripes - STRIPE_M / 2, -widthM / 2, STRIPE_M, widthM);
  });
}

/** A crossing takes the colour of its walk. Each kerb shows the signal, with a ring while the button is pressed. */
function drawWalk(
  pen: CanvasRenderingContext2D,
  crossing: Crossing,
  figure: Figure | null,
  pressed: boolean,
  radiusM: number,
): void {
  const colour = figure ? FIGURE_COLOURS[figure] : LAMP_COLOURS.dark;
  if (figure === 'walk' || figure === 'clear') drawZebra(pen, crossing, colour);
  for (const alongM of [-1 - radiusM, crossing.lengthM + 1 + radiusM]) {
    at(pen, { ...crossing.pointAt(alongM), heading: 0 }, radiusM, () => {
      if (pressed) disc(pen, 1.6, PERSON_COLOUR);
      disc(pen, 1.2, HOUSING);
      disc(pen, 0.8, colour);
    });
  }
}

/**
 * A vehicle with no plan waits a run-up short of the line, far from the head that it waits for. So each lane also
 * wears its signal's colour over that stretch.
 */
function drawLaneColours(
  pen: CanvasRenderingContext2D,
  junction: Junction,
  aspects: Lights['aspects'],
): void {
  for (const lane of junction.inbound) {
    const own = junction.routes.flatMap((route, i) => (route.from === lane && aspects[i]) || []);
    const course = junction.courses.find(({ route }) => route.from === lane);
    const aspect = (['green', 'permitted', 'yellow', 'red'] as const).find((each) => own.includes(each));
    if (!course || !aspect) continue;
    const poses = posesAlong(course.route.path, 0, -course.runUpM, 2);
    pen.save();
    pen.strokeStyle = colourOf(aspect);
    pen.lineWidth = 0.7;
    pen.stroke(line([beside(poses[0], lane.widthM / 2), beside(poses[0], -lane.widthM / 2)]));
    pen.globalAlpha = 0.25;
    pen.lineWidth = lane.widthM - 0.6;
    pen.stroke(line(poses));
    pen.restore();
  }
}

/** One row of lamps for each arm, on the kerb before its stop line. */
function drawHeads(
  pen: CanvasRenderingContext2D,
  junction: Junction,
  aspects: Lights['aspects'],
  radiusM: number,
): void {
  const side = junction.spec.leftHandTraffic ? 1 : -1;
  for (const arm of new Set(junction.inbound.map((lane) => lane.arm))) {
    const own = junction.routes.flatMap((route, i) =>
      route.from.arm === arm && aspects[i] ? { route, aspect: aspects[i] } : [],
    );
    if (own.length === 0) continue;
    const pose = own[0].route.path.poseAt(-2 - 2 * radiusM);
    const kerbM = Math.max(
      ...own.map(({ route }) => {
        const { x, y } = route.path.poseAt(-2 - 2 * radiusM);
        return (
          side * ((y - pose.y) * Math.cos(pose.heading) - (x - pose.x) * Math.sin(pose.heading)) +
          route.from.widthM / 2
        );
      }),
    );
    const lamps = TURNS.flatMap((turn) =>
      [...new Set(own.flatMap(({ route, aspect }) => (route.movement.turn === turn ? aspect : [])))].map(
        (aspect) => ({ turn, aspect }),
      ),
    );
    (side < 0 ? lamps : lamps.toReversed()).forEach(({ turn, aspect }, i) => {
      const spot = beside(pose, side * (kerbM + 0.8 + radiusM * (1.15 + 2.2 * i)));
      at(pen, { ...spot, heading: pose.heading }, radiusM, () => drawLamp(pen, aspect, turn));
    });
  }
}

export function drawLights(
  pen: CanvasRenderingContext2D,
  junction: Junction,
  lights: Lights | undefined,
  pxPerM: number,
): void {
  if (!lights) return;
  const radiusM = Math.max(LAMP.radiusM, LAMP.leastPx / pxPerM);
  drawLaneColours(pen, junction, lights.aspects);
  // From far off, lamps of a size that could be read would cover the junction.
  if (radiusM > 3 * LAMP.radiusM) return;
  junction.crossings.forEach((crossing, i) =>
    drawWalk(pen, crossing, lights.figures[i], lights.pressed[i], 0.45 * radiusM),
  );
  drawHeads(pen, junction, lights.aspects, radiusM);
}

export function drawPeople(pen: CanvasRenderingContext2D, people: readonly Person[], pxPerM: number): void {
  for (const person of people) {
    at(pen, person, Math.max(PERSON.radiusM, PERSON.leastPx / pxPerM), () => {
      pen.save();
      pen.scale(0.8, 1.25);
      disc(pen, 1.3, HOUSING);
      disc(pen, 1, PERSON_COLOUR);
      pen.restore();
      disc(pen, 0.45, HOUSING);
    });
  }
}

/** The junction from above: its lanes, each movement as wide as its traffic, and each approach's volumes. */
import { Junction } from '../../../protocol/geometry/junction.js';
import { bearing, distance } from '../../../protocol/geometry/path.js';
import type { Route } from '../../../protocol/geometry/route.js';
import { TURNS, type Point } from '../../../protocol/junction.js';
import { sum } from '../../scenario/poisson.js';
import type { TurnFlow } from '../../scenario/setup.js';
import type { Results } from '../results.js';
import { isIn } from '../run.js';
import { meanOf } from '../statistics.js';
import { shortened } from './charts.js';
import { html, type Content, type Markup } from './html.js';

const [WIDTH_PX, HEIGHT_PX, RADIUS_PX] = [560, 490, 150];
const LINE_PX = 16;
/** How much of each lane is drawn, unless a crossing lies further out. */
const LEAST_LANE_M = 12;
const STRIPE_EVERY_M = 1;
const TURN_COLOURS = { left: '#ffbe45', straight: '#62b6ff', right: '#3fd69b', uturn: '#ff9ad5' };

function along({ path }: Route, fromM: number, toM: number): Point[] {
  return Array.from({ length: 17 }, (_, i) => path.poseAt(fromM + ((toM - fromM) * i) / 16));
}

function middleOf(points: readonly Point[]): Point {
  return { x: meanOf(points.map(({ x }) => x)), y: meanOf(points.map(({ y }) => y)) };
}

/** How far from the zone the lanes must be drawn to take in every crossing. */
function laneShownM({ routes, crossings }: Junction): number {
  const mouths = routes.flatMap(({ path, zoneM }) => [path.poseAt(0), path.poseAt(zoneM)]);
  const outM = (point: Point): number => Math.min(...mouths.map((mouth) => distance(mouth, point)));
  return Math.max(
    LEAST_LANE_M,
    ...crossings.map(({ spec }) => outM(middleOf([spec.from, spec.to])) + spec.widthM),
  );
}

class Drawing {
  private readonly laneM: number;
  private readonly centre: Point;
  private readonly pxPerM: number;

  constructor(
    private readonly junction: Junction,
    private readonly flows: readonly TurnFlow[],
  ) {
    this.laneM = laneShownM(junction);
    const ends = junction.routes.flatMap(({ path, zoneM }) => [
      path.poseAt(-this.laneM),
      path.poseAt(zoneM + this.laneM),
    ]);
    const midway = (values: number[]): number => (Math.min(...values) + Math.max(...values)) / 2;
    this.centre = { x: midway(ends.map(({ x }) => x)), y: midway(ends.map(({ y }) => y)) };
    this.pxPerM = RADIUS_PX / Math.max(...ends.map((end) => distance(end, this.centre)));
  }

  roads(): Content {
    const { routes } = this.junction;
    const lanes = new Map(
      routes.flatMap((route) => [
        [route.from, along(route, -this.laneM, 0)] as const,
        [route.to, along(route, route.zoneM, route.zoneM + this.laneM)] as const,
      ]),
    );
    const mouths = [...lanes].map(([lane, points]) => points[lane.inbound ? points.length - 1 : 0]);
    const middle = middleOf(mouths);
    const ring = mouths.sort((a, b) => bearing(middle, a) - bearing(middle, b));
    return [
      html`<polygon points="${this.points(ring)}" fill="#525b69" />`,
      routes.map((route) => this.line(along(route, 0, route.zoneM), '#525b69', route.from.widthM)),
      [...lanes].map(([lane, points]) =>
        this.line(points, lane.inbound ? '#525b69' : '#7b8492', lane.widthM - 0.2),
      ),
      routes.map(({ path, from }) =>
        this.line([path.poseAt(-0.5), path.poseAt(0)], '#ffffff', from.widthM - 0.2),
      ),
    ];
  }

  crossings(): Content {
    return this.junction.crossings.map((crossing) => {
      const stripes = Math.max(2, Math.round(crossing.lengthM / STRIPE_EVERY_M));
      const lines = Array.from({ length: stripes }, (_, i) => {
        const alongM = ((i + 0.5) * crossing.lengthM) / stripes;
        const ends = [-1, 1].map((side) => crossing.pointAt(alongM, (side * crossing.widthM) / 2));
        return this.line(ends, '#ffffff', STRIPE_EVERY_M / 2);
      });
      const ground = this.line([crossing.spec.from, crossing.spec.to], '#525b69', crossing.widthM);
      return html`<g class="crossing"><title>Crossing ${crossing.id}</title>${ground}${lines}</g>`;
    });
  }

  /** A turn's traffic is shared evenly among its lanes, which is near enough for the width of a line. */
  movements(): Content {
    const { junction, flows } = this;
    const loads = new Map<Route, number>();
    for (const { approach, turn, exit, vehPerH } of flows) {
      const routes = junction.routesFor(approach, turn, exit);
      for (const route of routes) loads.set(route, (loads.get(route) ?? 0) + vehPerH / routes.length);
    }
    const heaviest = Math.max(1, ...loads.values());
    return junction.routes.map((route) => {
      const colour = TURN_COLOURS[route.movement.turn];
      const { x, y, heading } = route.path.poseAt(route.zoneM + 3);
      const head = [0, 2.3, -2.3].map((turn) => ({
        x: x + 1.4 * Math.cos(heading + turn),
        y: y + 1.4 * Math.sin(heading + turn),
      }));
      return [
        this.line(
          along(route, -this.laneM / 2, route.zoneM + 3),
          colour,
          0.12 + (0.9 * (loads.get(route) ?? 0)) / heaviest,
        ),
        html`<polygon points="${this.points(head)}" fill="#ffffff" />`,
      ];
    });
  }

  /** Beyond the end of its arm. */
  label(approach: string): Markup {
    const routes = this.junction.routes.filter(({ from }) => from.arm === approach);
    const end = this.toPage(middleOf(routes.map(({ path }) => path.poseAt(-this.laneM))));
    const { heading } = routes[0].path.poseAt(-this.laneM);
    // Stretched to a square, so that a label clears a slanting road with its corner too.
    const stretch = 1 / Math.max(Math.abs(Math.cos(heading)), Math.abs(Math.sin(heading)));
    const [right, down] = [-Math.cos(heading) * stretch, Math.sin(heading) * stretch];
    const turns = TURNS.filter((turn) => routes.some(({ movement }) => movement.turn === turn));
    const [widthPx, heightPx] = [114, LINE_PX * (turns.length + 1)];
    const x = end.x + right * (widthPx / 2 + 14) - widthPx / 2;
    const y = end.y + down * (heightPx / 2 + 12) - heightPx / 2;
    const rows = turns.map((turn, i) => {
      const vehPerH = sum(
        this.flows.filter((flow) => isIn(flow, { approach, turn })).map((flow) => flow.vehPerH),
      );
      return html`<g transform="translate(0 ${LINE_PX * (i + 2) - 3})">
        <rect y="-9" width="9" height="9" fill="${TURN_COLOURS[turn]}" />
        <text x="14">${turn}</text>
        <text x="${widthPx}" text-anchor="end">${vehPerH.toFixed(0)}</text>
      </g>`;
    });
    return html`<g class="volumes" transform="translate(${x.toFixed(0)} ${y.toFixed(0)})">
      <text y="${LINE_PX - 3}" font-weight="700">${shortened(approach, 16)}</text>
      ${rows}
    </g>`;
  }

  scale(): Markup {
    return html`<path
        d="M8 ${HEIGHT_PX - 8}h${(10 * this.pxPerM).toFixed(1)}"
        stroke="currentColor"
        stroke-width="2"
      />
      <text x="8" y="${HEIGHT_PX - 14}">10 m</text>
      <text x="8" y="16">↑ N</text>`;
  }

  private toPage({ x, y }: Point): Point {
    return {
      x: WIDTH_PX / 2 + (x - this.centre.x) * this.pxPerM,
      y: HEIGHT_PX / 2 - (y - this.centre.y) * this.pxPerM,
    };
  }

  private points(points: readonly Point[]): string {
    return points
      .map((point) => this.toPage(point))
      .map(({ x, y }) => `${x.toFixed(1)},${y.toFixed(1)}`)
      .join(' ');
  }

  private line(points: readonly Point[], colour: string, widthM: number): Markup {
    return html`<polyline
      points="${this.points(points)}"
      fill="none"
      stroke="${colour}"
      stroke-width="${(widthM * this.pxPerM).toFixed(1)}"
    />`;
  }
}

export function junctionDrawing({ study, setup }: Results): Markup {
  const junction = new Junction(setup.junction);
  const drawing = new Drawing(junction, setup.flows);
  const approaches = [...new Set(junction.routes.map(({ from }) => from.arm))];
  const title = `Lanes and volumes (veh/h)${study.flows.length > 1 ? `, at ${study.flows[0]} veh/h/lane` : ''}`;
  return html`<figure class="drawing">
    <figcaption>${title}</figcaption>
    <svg viewBox="0 0 ${WIDTH_PX} ${HEIGHT_PX}" role="img" aria-label="${title}" fill="currentColor">
      ${drawing.roads()} ${drawing.crossings()} ${drawing.movements()}
      ${approaches.map((approach) => drawing.label(approach))} ${drawing.scale()}
    </svg>
  </figure>`;
}

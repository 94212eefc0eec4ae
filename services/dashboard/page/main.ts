/** Puts the page together, and draws it. */
import type { Crash, Session } from '../view.js';
import { byId, setText } from './dom.js';
import { clockText } from './format.js';
import { showLegend } from './map/legend.js';
import { MapView } from './map/map-view.js';
import { showBanners } from './panels/banners.js';
import { Charts } from './panels/charts.js';
import { Controls } from './panels/controls.js';
import { showFigures } from './panels/figures.js';
import { Inspector } from './panels/inspector.js';
import { Player } from './panels/player.js';
import { Timeline } from './panels/timeline.js';
import { Selection } from './selection.js';
import { LiveSource } from './sources/live.js';
import { ReplaySource } from './sources/replay.js';
import type { Moment } from './sources/source.js';
import { Theme } from './theme.js';

/** Text that changed at every frame could not be read. */
const TEXT_EVERY_MS = 150;
const MAX_STEP_S = 1;

async function fetchSession(): Promise<Session> {
  for (;;) {
    try {
      return (await (await fetch('api/session')).json()) as Session;
    } catch {
      await new Promise((resolve) => setTimeout(resolve, 1000));
    }
  }
}

const theme = new Theme();
theme.start();
const session = await fetchSession();
const source = session.mode === 'live' ? new LiveSource() : new ReplaySource(session);
const replay = source instanceof ReplaySource ? source : undefined;
const selection = new Selection();
const map = new MapView(selection);
const timeline = new Timeline(selection);
const inspector = new Inspector(selection);
const charts = new Charts(source, replay && ((timeS) => replay.seek(timeS)));
const player = replay && new Player(replay);
const controls = new Controls();

for (const part of [map, timeline, inspector, player]) part?.start();
if (source instanceof LiveSource) source.start();
if (session.mode === 'live') controls.start(session.needsSignIn);

function showCrash(crash: Crash): void {
  map.lookAt(crash);
  if (!replay) return;
  replay.playing = false;
  replay.seek(crash.timeS);
}

function showText(moment: Moment | undefined): void {
  const { junction, history } = source;
  // A replay's banner covers the whole run, so that a collision is known of before it is reached.
  const crash = history.crashes.at(-1);
  const name =
    junction?.spec.name || (session.mode === 'live' ? `Junction ${session.junctionId}` : 'Junction');
  const title = `${crash ? '⚠ COLLISION · ' : ''}${name} · PAIM`;
  if (document.title !== title) document.title = title;
  setText(byId('junction-name'), name);
  setText(
    byId('subtitle'),
    session.mode === 'live' ? `Live · ${clockText(moment?.timeS ?? 0)}` : `Replay · ${session.fileName}`,
  );
  showBanners(source, moment?.board?.manager, crash, showCrash);
  const hasStates = !replay || replay.hasStates;
  showLegend(theme.palette, hasStates);
  byId('timeline-card').hidden = !hasStates;
  charts.update(moment?.timeS ?? 0, theme.palette);
  if (!replay) controls.update(moment?.board);
  if (!junction || !moment) return;
  showFigures(moment, crash?.number ?? 0);
  inspector.update(junction, moment);
}

let drawnMs = 0;
let writtenMs = -Infinity;

function draw(nowMs: number): void {
  requestAnimationFrame(draw);
  const moment = source.advance(Math.min(MAX_STEP_S, (nowMs - (drawnMs || nowMs)) / 1000));
  drawnMs = nowMs;
  if (nowMs - writtenMs > TEXT_EVERY_MS) {
    writtenMs = nowMs;
    showText(moment);
  }
  player?.update();
  const { junction, history } = source;
  if (!junction) return;
  const shown = moment ?? { timeS: 0, vehicles: [] };
  const crashes = history.crashes.filter(({ timeS }) => timeS <= shown.timeS + 1e-3);
  map.draw(junction, shown, crashes, theme.palette);
  timeline.draw(junction, shown, theme.palette);
}
requestAnimationFrame(draw);
// A tab in the background is not drawn, but its title must still tell of a collision.
setInterval(() => document.hidden && showText(undefined), 1000);

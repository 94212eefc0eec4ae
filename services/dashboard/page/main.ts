/** Puts the page together, and draws it. */
import type { Crash, Session } from '../view.js';
import { byId, setText } from './dom.js';
import { clockText } from './format.js';
import { showLegend } from './map/legend.js';
import { MapView } from './map/map-view.js';
import { Approaches } from './panels/approaches.js';
import { showBanners } from './panels/banners.js';
import { Charts } from './panels/charts.js';
import { Controls } from './panels/controls.js';
import { showFigures } from './panels/figures.js';
import { Inspector } from './panels/inspector.js';
import { FEW_LANES } from './panels/lane-rows.js';
import { Player } from './panels/player.js';
import { Timeline } from './panels/timeline.js';
import { Selection } from './selection.js';
import { LiveSource } from './sources/live.js';
import { ReplaySource } from './sources/replay.js';
import type { Moment } from './sources/source.js';
import { Theme } from './theme.js';

/** Text that changed at every frame could not be read. */
const TEXT_EVERY_MS = 200;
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
const hasStates = session.mode === 'live' || session.hasStates;
const selection = new Selection();
const map = new MapView(selection);
const approaches = new Approaches(selection);
const timeline = new Timeline(selection);
const inspector = new Inspector(selection);
const charts = new Charts(source, replay && ((timeS) => replay.seek(timeS)));
const player = replay && new Player(replay);
const controls = new Controls();

for (const part of [map, approaches, timeline, inspector, player]) part?.start();
byId('lanes').hidden = !hasStates;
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
  showBanners(source, moment, crash, showCrash);
  showLegend(theme.palette, hasStates, moment?.lights, junction?.spec.roadside?.drivers !== undefined);
  charts.update(moment?.timeS ?? 0, theme.palette);
  if (!replay) controls.update(moment?.board);
  if (!junction || !moment) return;
  showFigures(moment, crash?.number ?? 0);
  inspector.update(junction, moment);
}

function showPictures(moment: Moment): void {
  const { junction, history } = source;
  player?.update();
  if (!junction) return;
  byId('stage').classList.toggle('many-lanes', hasStates && junction.inbound.length > FEW_LANES);
  const crashes = history.crashes.filter(({ timeS }) => timeS <= moment.timeS + 1e-3);
  map.draw(junction, moment, crashes, theme.palette);
  if (!hasStates) return;
  approaches.draw(junction, moment, theme.palette);
  timeline.draw(junction, moment, theme.palette);
}

const last = { frameMs: 0, textMs: -Infinity, inputMs: -Infinity, timeS: 0 };
for (const type of ['pointermove', 'wheel', 'keydown', 'click', 'resize']) {
  addEventListener(type, () => (last.inputMs = performance.now()), { passive: true });
}

function draw(nowMs: number): void {
  requestAnimationFrame(draw);
  const moment = source.advance(Math.min(MAX_STEP_S, (nowMs - (last.frameMs || nowMs)) / 1000));
  const shown: Moment = moment ?? { timeS: 0, vehicles: [] };
  const textDue = nowMs - last.textMs > TEXT_EVERY_MS;
  if (textDue) {
    last.textMs = nowMs;
    showText(moment);
  }
  // The page often shares a machine with the traffic, so a still picture is drawn no more often than the text.
  const moving = shown.timeS !== last.timeS && (shown.vehicles.length > 0 || shown.people !== undefined);
  if (moving || textDue || nowMs - last.inputMs < TEXT_EVERY_MS) showPictures(shown);
  last.frameMs = nowMs;
  last.timeS = shown.timeS;
}
requestAnimationFrame(draw);
// A tab in the background is not drawn, but its title must still tell of a collision.
setInterval(() => document.hidden && showText(undefined), 1000);

/** Puts the page together, and draws it. */
import './no-eval.js';
import type { Crash } from '../view.js';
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
import { showStory } from './panels/story.js';
import { Timeline } from './panels/timeline.js';
import { Selection } from './selection.js';
import { reloadOnAnotherSession, session } from './server.js';
import { LiveSource } from './sources/live.js';
import { ReplaySource } from './sources/replay.js';
import type { Moment } from './sources/source.js';
import { Theme } from './theme.js';
import { units } from './units.js';

/** Text that changed at every frame could not be read. */
const TEXT_EVERY_MS = 200;
const MAX_STEP_S = 1;
const NOTHING: Moment = { timeS: 0, vehicles: [] };

const theme = new Theme();
theme.start();
reloadOnAnotherSession();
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

for (const part of [map, approaches, timeline, inspector, player, units]) part?.start();
byId('lanes').hidden = !hasStates;
if (source instanceof LiveSource) source.start();
if (session.mode === 'live') controls.start(session.needsSignIn);

function showCrash(crash: Crash): void {
  map.lookAt(crash);
  if (!replay) return;
  replay.playing = false;
  replay.seek(crash.timeS);
}

function subtitle(moment: Moment | undefined): string {
  if (session.mode === 'replay') return `Replay · ${session.fileName}`;
  if (!moment) return 'Waiting for a manager';
  const isHeard = source.connected && !source.health?.brokerProblem;
  return `${isHeard ? 'Live' : 'Not live'} · ${clockText(moment.timeS)}`;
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
  setText(byId('subtitle'), subtitle(moment));
  units.update(junction);
  showBanners(source, moment, crash, showCrash);
  showLegend(theme.palette, hasStates, junction, moment);
  charts.update(moment?.timeS ?? 0, theme.palette);
  if (!replay) controls.update(moment, source);
  showFigures(moment, crash?.number ?? 0);
  showStory(hasStates ? (moment ?? NOTHING) : undefined);
  inspector.update(junction, moment ?? NOTHING);
}

function showPictures(moment: Moment): void {
  const { junction, history } = source;
  player?.update();
  byId('stage').classList.toggle('no-map', !junction);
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
  const shown = moment ?? NOTHING;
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
setInterval(() => document.hidden && showText(source.advance(0)), 1000);

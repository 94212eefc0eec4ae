/** `paim dashboard`: one more client of the broker, which passes on to browsers what it hears. */
import { MAX_VEHICLES, TICK_S } from '../../../protocol/limits.js';
import type { Topics } from '../../../protocol/topics.js';
import type { BrokerAccess } from '../../runtime/broker-access.js';
import { nowS } from '../../runtime/clock.js';
import { Link } from '../../runtime/link.js';
import type { Logger } from '../../runtime/log.js';
import { Audience } from './audience.js';
import { FrameBuilder } from '../frame-builder.js';
import { Control } from './control.js';
import { Exchanges } from '../exchanges.js';
import { json, serveSite, type Address } from './http.js';
import { emptyHistory, extendLive, type Health, type LiveSession } from '../view.js';

export interface DashboardOptions {
  readonly address: Address;
  readonly broker: BrokerAccess;
  readonly topics: Topics;
  readonly log: Logger;
}

/** Sent whether or not it has changed, so that a page can tell a quiet junction from a dead server. */
const HEALTH_EVERY_MS = 500;
/** After connecting, how long the manager has to be heard before it is called down. */
const GRACE_S = 1.5;

export async function startDashboard({
  address,
  broker,
  topics,
  log,
}: DashboardOptions): Promise<{ url: string; stop(): Promise<void> }> {
  const startS = nowS();
  const elapsedS = (): number => nowS() - startS;
  const exchanges = new Exchanges(MAX_VEHICLES);
  const control = new Control(broker, topics);
  let history = emptyHistory();
  let brokerProblem: string | undefined;
  let connectedAtS = 0;

  const health = (): Health => ({
    brokerProblem,
    stopped: builder.monitor.stopped,
    managerUp: builder.monitor.clock.isBeating(elapsedS()) || elapsedS() - connectedAtS < GRACE_S,
  });
  const audience: Audience = new Audience(() => [
    { type: 'health', health: health() },
    { type: 'start', junction: builder.monitor.junction?.spec, history },
  ]);
  const builder = new FrameBuilder({
    exchanges,
    onJunction({ spec }) {
      history = emptyHistory();
      audience.send({ type: 'start', junction: spec, history });
    },
    onFrame(frame, news) {
      extendLive(history, news);
      audience.send({ type: 'frame', frame, news });
    },
  });
  const link = new Link({
    broker,
    name: 'dashboard',
    log,
    onMessage: (message, topic) => builder.receive(message, topic, elapsedS()),
    onConnect() {
      brokerProblem = undefined;
      connectedAtS = elapsedS();
    },
    onDisconnect: (reason) => (brokerProblem = reason),
  });

  const session: LiveSession = {
    mode: 'live',
    id: `${topics.junctionId}/${control.needsSignIn}`,
    junctionId: topics.junctionId,
    needsSignIn: control.needsSignIn,
  };
  const server = await serveSite(address, {
    routes: {
      'GET /api/session': () => json(session),
      'GET /api/session-id': () => json(session.id),
      'GET /api/exchange': (query) => json(exchanges.of(query.get('vin') ?? '')),
      'POST /api/control': (_query, request) => control.answer(request),
    },
    probes: { notReady: () => (link.connected ? undefined : (brokerProblem ?? 'connecting to the broker')) },
    onUpgrade: (request, socket, head) => audience.admit(request, socket, head),
  });
  link.subscribe(topics.all);
  link.start();
  const timers = [
    setInterval(() => builder.tick(elapsedS()), (TICK_S * 1000) / 2),
    setInterval(() => audience.send({ type: 'health', health: health() }), HEALTH_EVERY_MS),
  ];

  return {
    url: server.url,
    async stop() {
      timers.forEach(clearInterval);
      audience.close();
      server.close();
      await link.stop();
    },
  };
}

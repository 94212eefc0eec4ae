import { setTimeout as sleep } from 'node:timers/promises';
import { describe, it, type TestContext } from 'vitest';
import type { Message } from '../../../protocol/messages.js';
import { Topics } from '../../../protocol/topics.js';
import { LiveIdentity } from '../../../services/fleet/live/identity.js';
import { Run } from '../../../services/runtime/run.js';

const header = { boot: 1, seq: 1, timeS: 0 };
const HEARTBEAT: Message = { ...header, type: 'heartbeat', sender: 'manager', role: 'active' };

function rival(boot: number, seq = 1): Message {
  return {
    ...header,
    boot,
    seq,
    type: 'roster',
    sender: 'fleet',
    issued: 0,
    vehicles: [],
    backlog: 0,
    demandScale: 1,
  };
}

/** A fleet that has listened for long enough, and reads its inbox only when it is not `stalled`. */
async function listening(onTestFinished: TestContext['onTestFinished'], onClaim?: (boot: number) => void) {
  const fleet = { inbox: [] as Message[], claims: [] as string[], stalled: false };
  const publish = (_topic: string, claim: Message) => {
    fleet.claims.push(claim.sender);
    identity.receive(claim);
    onClaim?.(claim.boot);
  };
  const identity = new LiveIdentity({ connected: true, publish }, new Topics('main'));
  const reader = setInterval(() => {
    if (!fleet.stalled)
      for (const message of [...fleet.inbox.splice(0), HEARTBEAT]) identity.receive(message);
  }, 50);
  onTestFinished(() => clearInterval(reader));
  identity.connected();
  await sleep(1300);
  return Object.assign(fleet, { identity, take: () => identity.take('fleet', true, new Run()) });
}

describe.concurrent('a fleet with messages still to read', () => {
  it('does not claim the id of one that is already running', async ({ expect, onTestFinished }) => {
    const fleet = await listening(onTestFinished);
    fleet.inbox.push(rival(1));
    expect(await fleet.take()).toMatchObject({ id: 'fleet-2' });
    expect(fleet.claims).toEqual(['fleet-2']);
  });

  it('does not settle on an id that a later claim has won', async ({ expect, onTestFinished }) => {
    const fleet = await listening(onTestFinished, (boot) => {
      if (fleet.claims.length > 1) return;
      fleet.stalled = true;
      fleet.inbox.push(rival(boot + 1, 0));
      setTimeout(() => (fleet.stalled = false), 600);
    });
    expect(await fleet.take()).toMatchObject({ id: 'fleet-2' });
  });
});

describe.concurrent('of two fleets that run under one id', () => {
  it.for([
    { who: 'the older gives way, though its boot is the higher', bootStep: -1, rivalSeq: 10, yields: true },
    { who: 'the younger stays, though its boot is the lower', bootStep: 1, rivalSeq: 900, yields: false },
  ])('$who', async ({ bootStep, rivalSeq, yields }, { expect, onTestFinished }) => {
    const { identity, take } = await listening(onTestFinished);
    const { boot } = (await take())!;
    identity.receive(rival(boot, 100));
    const hearRival = async () => {
      for (let i = 0; i < 16; i++, await sleep(100)) identity.receive(rival(boot + bootStep, rivalSeq + i));
      return 'stays';
    };
    expect(await hearRival().catch(String)).toMatch(yields ? /has taken the id/ : /stays/);
  });
});

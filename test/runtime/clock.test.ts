import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { nowS, Ticker } from '../../services/runtime/clock.js';

function ticker(onBeat = () => {}) {
  const clock = { ms: 0 };
  const now = vi.spyOn(performance, 'now').mockImplementation(() => clock.ms);
  const beats: number[] = [];
  const running = new Ticker((beatS) => {
    beats.push(beatS);
    onBeat();
  });
  running.start();
  onTestFinished(() => {
    running.stop();
    now.mockRestore();
  });
  return { running, beats, clock };
}

describe('the ticker', () => {
  it('runs every missed beat once, each with its own time', () => {
    const { running, beats, clock } = ticker();
    clock.ms += 3000;
    running.catchUp();
    running.catchUp();
    expect(beats).toHaveLength(30);
    beats.forEach((beatS, i) => expect(beatS - beats[0]).toBeCloseTo(i / 10, 5));
    expect(nowS() - beats[29]).toBeGreaterThanOrEqual(0);
    expect(nowS() - beats[29]).toBeLessThan(0.1);
  });

  it('runs no more beats once one of them has stopped it', () => {
    const { running, beats, clock } = ticker(() => running.stop());
    clock.ms += 3000;
    running.catchUp();
    expect(beats).toHaveLength(1);
  });
});

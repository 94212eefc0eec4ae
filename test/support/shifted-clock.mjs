/** Preloaded into a process: its wall clock is CLOCK_SHIFT_S seconds ahead. */
import { performance } from 'node:perf_hooks';
import process from 'node:process';

const shiftMs = 1000 * Number(process.env.CLOCK_SHIFT_S);
const { now } = Date;
Date.now = () => now() + shiftMs;
Object.defineProperty(performance, 'timeOrigin', { value: performance.timeOrigin + shiftMs });

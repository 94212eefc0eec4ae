/** Finds the dead time and lag with which a quantity's rate followed its commands, by trying each in turn. */
import { TICK_S } from '../../../protocol/limits.js';
import { Actuator } from '../body/actuator.js';

const DEAD_TIMES_S = [0, 0.1, 0.2, 0.3, 0.4, 0.6];
const LAGS_S = [0, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5, 0.6, 0.7, 0.85, 1, 1.25, 1.5, 2];
/** Another fit is as good as the best if its squared error is within this many variances of it. */
const AS_GOOD = 4;
/** The gain of negative commands is expected to be within about this of the others'. */
const OWN_GAIN = 0.1;

export interface LagFit {
  readonly deadTimeS: number;
  readonly lagS: number;
  /** The rate is the lagged command times `gain`, plus `drift`. */
  readonly gain: number;
  readonly drift: number;
  /** The standard deviation of what that leaves unexplained. */
  readonly scatter: number;
  /** The same, judged by how it changes from one reading to the next, which is noise alone. */
  readonly jitter: number;
  /** How far the total lags of all fits that are as good lie apart. */
  readonly spreadS: number;
}

const dot = (a: readonly number[], b: readonly number[]): number =>
  a.reduce((sum, each, i) => sum + each * b[i], 0);

function centred(values: readonly number[]): number[] {
  const mean = values.reduce((sum, each) => sum + each) / values.length;
  return values.map((each) => each - mean);
}

/**
 * `commands` has one for every tick. `values[i]` was read at `ticks[i]`, before that tick's command.
 * `weights` multiply the rate after its lag. Negative commands may have a gain of their own, as brakes do, where the
 * readings insist on it.
 */
export function fitLag(
  commands: readonly number[],
  ticks: readonly number[],
  values: readonly number[],
  weights: readonly number[] = commands.map(() => 1),
): LagFit {
  const times = centred(ticks.map((tick) => tick * TICK_S));
  const trendOf = (series: readonly number[]): number => dot(series, times) / dot(times, times);
  const detrended = (series: readonly number[]): number[] => {
    const trend = trendOf(series);
    return centred(series).map((each, i) => each - trend * times[i]);
  };
  const seen = detrended(values);
  const bends = values.slice(2).map((value, i) => value - 2 * values[i + 1] + values[i]);
  const reluctance = dot(bends, bends) / (6 * bends.length) / OWN_GAIN ** 2 + 1e-9;
  const fits = DEAD_TIMES_S.flatMap((deadTimeS) =>
    LAGS_S.map((lagS) => {
      const actuator = new Actuator(lagS, deadTimeS);
      // It is taken to have been steady before. What is left of the error in that is fitted as drift.
      actuator.hold(commands[0], TICK_S);
      const [sums, falls] = [[0], [0]];
      commands.forEach((command, i) => {
        const step = actuator.follow(command, TICK_S) * weights[i] * TICK_S;
        sums.push(sums[i] + step);
        falls.push(falls[i] + Math.min(0, step));
      });
      const [expected, fallen] = [sums, falls].map((series) => ticks.map((tick) => series[tick]));
      const [shape, fall] = [detrended(expected), detrended(fallen)];
      const [size, shared] = [dot(shape, shape) || 1, dot(shape, fall)];
      const extra =
        (dot(fall, seen) - (shared * dot(shape, seen)) / size) /
        (dot(fall, fall) - shared ** 2 / size + reluctance);
      const gain = Math.max(0.5, Math.min(2, (dot(shape, seen) - extra * shared) / size));
      const misses = seen.map((each, i) => each - gain * shape[i] - extra * fall[i]);
      return {
        deadTimeS,
        lagS,
        gain,
        drift: trendOf(values) - gain * trendOf(expected) - extra * trendOf(fallen),
        squares: dot(misses, misses),
        misses,
      };
    }),
  );
  const best = fits.reduce((a, b) => (b.squares < a.squares ? b : a));
  const variance = best.squares / Math.max(1, values.length - 4);
  const totalsS = fits
    .filter(({ squares }) => squares <= best.squares + AS_GOOD * variance)
    .map(({ deadTimeS, lagS }) => deadTimeS + lagS);
  const steps = best.misses.slice(1).map((miss, i) => miss - best.misses[i]);
  return {
    ...best,
    jitter: Math.sqrt(dot(steps, steps) / steps.length / 2),
    scatter: Math.sqrt(variance),
    spreadS: Math.max(...totalsS) - Math.min(...totalsS),
  };
}

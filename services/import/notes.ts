/** What an import assumed, guessed or left out, weighed by how much of the traffic each point touches. */
import { excerpt } from '../scenario/files/wording.js';

/** A point that touches more of the traffic than this is a warning, shown before anything else. */
const GRAVE_SHARE = 0.03;
const MOST_ASSUMPTIONS = 40;

interface Weight {
  dropped: number;
  guessed: number;
  isAlwaysGrave: boolean;
}

export interface Findings {
  /** The gravest first. */
  readonly warnings: readonly string[];
  /** The rest, in the order in which they arose. */
  readonly notes: readonly string[];
}

/** Each sentence is kept once. Vehicles given for the same sentence add up. */
export class Notes {
  private readonly weights = new Map<string, Weight>();

  add(sentence: string): void {
    this.weightOf(sentence);
  }

  /** For what matters however few vehicles it touches, or touches a number that cannot be known. */
  warn(sentence: string): void {
    this.weightOf(sentence).isAlwaysGrave = true;
  }

  /** These vehicles are in the file but not in the result. */
  dropped(sentence: string, vehicles: number): void {
    if (vehicles > 0) this.weightOf(sentence).dropped += vehicles;
  }

  /** These vehicles are in the result, but perhaps not as the file meant. */
  guessed(sentence: string, vehicles: number): void {
    if (vehicles > 0) this.weightOf(sentence).guessed += vehicles;
  }

  /** Small losses are warnings too when together they pass the limit. */
  findings(keptVehicles: number): Findings {
    const weights = [...this.weights.values()];
    const all = weights.reduce((sum, { dropped }) => sum + dropped, keptVehicles);
    const shareOf = ({ dropped, guessed }: Weight): number => Math.min(1, (dropped + guessed) / all || 0);
    const isMuch = weights.reduce((sum, weight) => sum + shareOf(weight), 0) > GRAVE_SHARE;
    const points = [...this.weights].map(([sentence, weight]) => {
      const share = shareOf(weight);
      const vehicles = Math.round(weight.dropped + weight.guessed).toLocaleString('en-US');
      const percent = share < 0.01 ? 'under 1' : Math.round(share * 100);
      return {
        text:
          share > 0 ? `${sentence} That is ${vehicles} vehicle(s), ${percent}% of the traffic.` : sentence,
        rank: share || Number(weight.isAlwaysGrave),
        isGrave: weight.isAlwaysGrave || (isMuch && share > 0),
      };
    });
    const grave = points.filter(({ isGrave }) => isGrave).sort((a, b) => b.rank - a.rank);
    return {
      warnings: grave.map(({ text }) => text),
      notes: points.filter(({ isGrave }) => !isGrave).map(({ text }) => text),
    };
  }

  private weightOf(sentence: string): Weight {
    const weight = this.weights.get(sentence) ?? { dropped: 0, guessed: 0, isAlwaysGrave: false };
    this.weights.set(sentence, weight);
    return weight;
  }
}

export function atMost(sentences: readonly string[], most: number): string[] {
  const more = sentences.length - most;
  return [...sentences.slice(0, most), ...(more > 0 ? [`And ${more} more.`] : [])];
}

/** As a scenario's `assumptions`. */
export function asAssumptions(sentences: readonly string[]): string[] {
  return atMost(sentences, MOST_ASSUMPTIONS).map((sentence) => excerpt(sentence, 1000));
}

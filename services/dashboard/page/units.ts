/** Lengths and speeds as the viewer reads them. Messages are at full size, and a lab measures its scale model. */
import type { Junction } from '../../../protocol/geometry/junction.js';
import { byId, setText } from './dom.js';
import { numberText } from './format.js';

class Units {
  private scale = 1;
  private fullSize = false;

  /** Metres at full size to one metre as shown. */
  get divisor(): number {
    return this.fullSize ? 1 : this.scale;
  }

  start(): void {
    byId('units').addEventListener('click', () => (this.fullSize = !this.fullSize));
  }

  update(junction: Junction | undefined): void {
    this.scale = junction?.spec.scale ?? 1;
    byId('units').hidden = this.scale === 1;
    setText(byId('units'), this.fullSize ? 'At full size' : `At 1:${this.scale}`);
  }

  /** `digits` is for full size. A model's figure gets more. */
  length(valueM: number, digits = 1): string {
    return this.text(valueM, digits, 'm');
  }

  speed(valueMps: number): string {
    const text = this.text(valueMps, 1, 'm/s');
    return this.divisor === 1 ? `${text} (${numberText(valueMps * 3.6, 0, 'km/h')})` : text;
  }

  private text(value: number, digits: number, unit: string): string {
    const { divisor } = this;
    return numberText(value / divisor, digits + Math.ceil(Math.log10(divisor)), unit);
  }
}

export const units = new Units();

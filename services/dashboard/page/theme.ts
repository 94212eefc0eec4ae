/** Light and dark: the system's choice until the viewer makes another. */
import type { Look } from '../view.js';
import { byId } from './dom.js';

const LIGHT = {
  ground: '#e3eadf',
  kerb: '#c3ccc4',
  road: '#525b69',
  zone: '#5d6776',
  paint: '#f3f5f8',
  card: '#ffffff',
  well: '#f1f4f8',
  line: '#e0e5ec',
  ink: '#17202c',
  faint: '#566274',
  accent: '#1d63d8',
  granted: '#08855b',
  series: ['#1d63d8', '#08855b', '#b96a00', '#8a4fd3'],
};

const DARK: Palette = {
  ground: '#121a1c',
  kerb: '#222d31',
  road: '#323b48',
  zone: '#3a4453',
  paint: '#aeb8c6',
  card: '#171d26',
  well: '#1e2631',
  line: '#2a3340',
  ink: '#e7ecf3',
  faint: '#9ba8ba',
  accent: '#6aa8ff',
  granted: '#3fd69b',
  series: ['#6aa8ff', '#3fd69b', '#ffbe45', '#c29bff'],
};

export type Palette = typeof LIGHT;

/** The road is dark in both themes, so what lies on it has one set of colours. */
export const LOOK_COLOURS: Record<Look, string> = {
  approaching: '#f4f6fa',
  waiting: '#ffbe45',
  confirmed: '#3fd69b',
  crossing: '#62b6ff',
  leaving: '#a3adbb',
  stopping: '#ff8a3d',
  unheard: '#ff9ad5',
  broken: '#ff6b6b',
  parked: '#7f9cf5',
  driver: '#d9a679',
  queuing: '#d5e36b',
  plain: '#f4f6fa',
};
export const PLATOON_COLOUR = '#bfa0ff';
export const LAMP_COLOURS = { red: '#ff4d4f', yellow: '#ffc53d', green: '#35e08a', dark: '#566274' };
export const PERSON_COLOUR = '#8af3ff';
export const AUTHORITY_COLOUR = '#ffffff';
export const OBSTACLE_COLOUR = '#ffd24d';
export const ALARM_COLOUR = '#ff2d3d';

export function font(sizePx: number, weight = 400): string {
  return `${weight} ${sizePx}px system-ui, Roboto, sans-serif`;
}

const STORED_AS = 'paim-theme';

export class Theme {
  palette = LIGHT;
  private readonly system = matchMedia('(prefers-color-scheme: dark)');
  private readonly toggle = byId('theme');

  start(): void {
    this.system.addEventListener('change', () => this.show(this.system.matches));
    this.toggle.addEventListener('click', () => {
      const dark = this.palette !== DARK;
      this.show(dark);
      withStorage((storage) => storage.setItem(STORED_AS, dark ? 'dark' : 'light'));
    });
    const stored = withStorage((storage) => storage.getItem(STORED_AS));
    this.show(stored ? stored === 'dark' : this.system.matches);
  }

  private show(dark: boolean): void {
    this.palette = dark ? DARK : LIGHT;
    document.documentElement.dataset.theme = dark ? 'dark' : 'light';
    this.toggle.textContent = dark ? 'Light' : 'Dark';
    this.toggle.title = `Switch to the ${dark ? 'light' : 'dark'} theme`;
  }
}

/** A browser that blocks site data throws on the first touch of it. */
function withStorage<Result>(use: (storage: Storage) => Result): Result | undefined {
  try {
    return use(sessionStorage);
  } catch {
    return undefined;
  }
}

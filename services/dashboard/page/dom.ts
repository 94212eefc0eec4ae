/** Small helpers for the document. Text from the network only ever goes in as text nodes. */

export function byId<Type extends HTMLElement = HTMLElement>(id: string): Type {
  const found = document.getElementById(id);
  if (!found) throw new Error(`the page has no #${id}`);
  return found as Type;
}

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

export function button(label: string, onClick: () => void): HTMLButtonElement {
  const made = element('button', '', label);
  made.type = 'button';
  made.addEventListener('click', onClick);
  return made;
}

/** Leaves unchanged text alone, so that it stays selected and screen readers do not repeat it. */
export function setText(target: HTMLElement, text: string): void {
  if (target.textContent !== text) target.textContent = text;
}

const filledFrom = new WeakMap<HTMLElement, string>();

/** Rebuilds a list only when its items change, so that focus stays where it is. */
export function fill<Item>(
  target: HTMLElement,
  items: readonly Item[],
  build: (item: Item) => Node | Node[],
): void {
  const key = JSON.stringify(items);
  if (filledFrom.get(target) === key) return;
  filledFrom.set(target, key);
  target.replaceChildren(...items.flatMap(build));
}

/** Sizes a canvas to its box on the page, and returns a cleared pen that draws in CSS pixels. */
export function penFor(
  canvas: HTMLCanvasElement,
  widthPx = canvas.clientWidth,
  heightPx = canvas.clientHeight,
): CanvasRenderingContext2D {
  const [width, height] = [widthPx, heightPx].map((px) => Math.max(1, Math.round(px * devicePixelRatio)));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const pen = canvas.getContext('2d') as CanvasRenderingContext2D;
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  pen.clearRect(0, 0, widthPx, heightPx);
  return pen;
}

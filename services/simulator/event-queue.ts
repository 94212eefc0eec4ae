/** A binary heap of timed items. Items of one instant come out in the order in which they went in. */

interface Entry<Item> {
  readonly atS: number;
  readonly order: number;
  readonly item: Item;
}

function precedes<Item>(a: Entry<Item>, b: Entry<Item>): boolean {
  return a.atS < b.atS || (a.atS === b.atS && a.order < b.order);
}

export class EventQueue<Item> {
  private readonly heap: Entry<Item>[] = [];
  private added = 0;

  get nextS(): number {
    return this.heap.length === 0 ? Infinity : this.heap[0].atS;
  }

  add(atS: number, item: Item): void {
    const { heap } = this;
    const entry = { atS, order: this.added++, item };
    let i = heap.length;
    for (; i > 0 && precedes(entry, heap[(i - 1) >> 1]); i = (i - 1) >> 1) heap[i] = heap[(i - 1) >> 1];
    heap[i] = entry;
  }

  take(): Item {
    const { heap } = this;
    const { item } = heap[0];
    const last = heap.pop() as Entry<Item>;
    if (heap.length === 0) return item;
    let i = 0;
    for (let child = 1; child < heap.length; child = 2 * i + 1) {
      if (child + 1 < heap.length && precedes(heap[child + 1], heap[child])) child++;
      if (!precedes(heap[child], last)) break;
      heap[i] = heap[child];
      i = child;
    }
    heap[i] = last;
    return item;
  }
}

/** The operator's levers. Each order is answered in words, and the levers show only what the junction reports. */
import { describePolicy } from '../../../manager/policies/descriptions.js';
import type { Board, Login, ManagerView, Order, Outcome } from '../../view.js';
import { button, byId, element, fill, setText } from '../dom.js';

const CLEARABLE_SHOWN = 6;
/** Arrow keys fire a change at every step; only the last is worth an order. */
const SETTLE_MS = 350;

export class Controls {
  private readonly demand = byId<HTMLInputElement>('demand');
  /** Held in memory alone: a reload signs out. */
  private login?: Login;
  private held = false;
  /** The slider is in the operator's hand, or its order is on its way. */
  private demandPending = false;
  private orders = 0;

  start(needsSignIn: boolean): void {
    byId('controls').hidden = false;
    this.lock(needsSignIn);
    byId('sign-in').addEventListener('submit', (event) => {
      event.preventDefault();
      void this.signIn();
    });
    byId('hold').addEventListener('click', () => void this.send({ action: this.held ? 'resume' : 'hold' }));

    let settling: number | undefined;
    this.demand.addEventListener('input', () => {
      clearTimeout(settling);
      this.demandPending = true;
      this.showDemand(this.demand.valueAsNumber);
    });
    const settle = (): void => {
      clearTimeout(settling);
      if (this.demandPending) settling = setTimeout(() => void this.sendDemand(), SETTLE_MS);
    };
    this.demand.addEventListener('change', settle);
    // A drag that ends where it began fires no change.
    this.demand.addEventListener('pointerup', settle);
  }

  update(board: Board | undefined): void {
    const manager = board?.manager;
    this.showPolicies(manager);

    this.held = manager?.held ?? false;
    setText(byId('hold'), this.held ? 'Resume' : 'Hold');
    byId('hold').classList.toggle('primary', this.held);

    if (!this.demandPending && board?.demandScale !== undefined) {
      this.demand.max = String(Math.max(3, board.demandScale));
      this.demand.valueAsNumber = board.demandScale;
      this.showDemand(board.demandScale);
    }

    const clearable = manager?.up ? manager.unheard.slice(0, CLEARABLE_SHOWN) : [];
    byId('clearing').hidden = clearable.length === 0;
    fill(byId('clearable'), clearable, (vin) => button(`Clear ${vin}`, () => this.clear(vin)));
  }

  private showPolicies(manager: ManagerView | undefined): void {
    const policies = byId('policies');
    // After a reconnection the status is missing for a moment. Buttons that went with it would drop a click or the focus.
    if (manager) fill(policies, manager.policies, (name) => this.policyButton(name));
    for (const choice of policies.children) choice.ariaPressed = String(choice.ariaLabel === manager?.policy);
    const pointed = policies.querySelector('button:hover') ?? policies.querySelector('button:focus-visible');
    const name = pointed?.ariaLabel ?? manager?.policy;
    fill(byId('policy-meaning'), name ? [name] : [], (shown) => [
      element('b', '', `${shown}:`),
      new Text(` ${describePolicy(shown).sentence}`),
    ]);
  }

  private policyButton(name: string): HTMLButtonElement {
    const { caption, sentence } = describePolicy(name);
    const choice = button('', () => void this.send({ action: 'setPolicy', argument: name }));
    choice.append(element('b', '', name), element('small', '', caption));
    return Object.assign(choice, { ariaLabel: name, title: `${name}: ${sentence}` });
  }

  private lock(locked: boolean): void {
    byId('sign-in').hidden = !locked;
    byId<HTMLFieldSetElement>('levers').disabled = locked;
  }

  private async signIn(): Promise<void> {
    const [username, password] = ['username', 'password'].map((id) => byId<HTMLInputElement>(id));
    this.login = { username: username.value, password: password.value };
    if (!(await this.send({ action: 'status' }))) return;
    password.value = '';
    this.lock(false);
    byId('policies').querySelector('button')?.focus();
  }

  private clear(vin: string): void {
    if (
      confirm(`Clear ${vin} only if it is really off the road: traffic will drive through where it stood.`)
    ) {
      void this.send({ action: 'clear', argument: vin });
    }
  }

  private showDemand(scale: number): void {
    setText(byId('demand-value'), `${scale}×`);
    this.demand.ariaValueText = `${scale} times the scenario's demand`;
  }

  private async sendDemand(): Promise<void> {
    const scale = this.demand.valueAsNumber;
    await this.send({ action: 'demand', scale });
    // The picture runs a little behind; until it catches up it would pull the slider back.
    setTimeout(() => (this.demandPending &&= this.demand.valueAsNumber !== scale), 1500);
  }

  private async send(order: Order): Promise<boolean> {
    const number = ++this.orders;
    this.report('', 'Sending…');
    const { ok, detail } = await post(order, this.login);
    if (number === this.orders) this.report(ok ? 'done' : 'refused', `${ok ? '✓' : '✗ Refused:'} ${detail}`);
    return ok;
  }

  private report(className: string, textContent: string): void {
    Object.assign(byId('outcome'), { className, textContent });
  }
}

async function post(order: Order, login: Login | undefined): Promise<Outcome> {
  try {
    const response = await fetch('api/control', {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify({ order, login }),
    });
    return (await response.json()) as Outcome;
  } catch {
    return { ok: false, detail: 'the dashboard server is not answering' };
  }
}

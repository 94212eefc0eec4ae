/** The operator's levers. Each order is answered in words, and the levers show only what the junction reports. */
import { describePolicy } from '../../../manager/policies/descriptions.js';
import type { Login, ManagerView, Order, Outcome } from '../../view.js';
import { button, byId, element, fill, setText } from '../dom.js';
import type { Moment, Source } from '../sources/source.js';
import { nameOf } from '../words.js';
import { OutcomeLine } from './outcome.js';

const CLEARABLE_SHOWN = 6;
/** Arrow keys fire a change at every step; only the last is worth an order. */
const SETTLE_MS = 350;

export class Controls {
  private readonly demand = byId<HTMLInputElement>('demand');
  private readonly outcome = new OutcomeLine();
  /** Held in memory alone: a reload signs out. */
  private login?: Login;
  private held = false;
  private stopped = false;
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
    byId('hold').addEventListener('click', () => this.holdOrResume());
    // It never turns into Resume, so a second press in a hurry does no harm.
    byId('emergency-stop').hidden = false;
    byId('emergency-stop').addEventListener('click', () => void this.send({ action: 'stop' }));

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

  update(moment: Moment | undefined, { connected, health }: Source): void {
    const { board, vehicles = [] } = moment ?? {};
    const manager = board?.manager;
    this.outcome.update(
      JSON.stringify([connected, health, manager?.policy, manager?.held, board?.demandScale]),
    );
    this.showPolicies(manager);

    this.stopped = health?.stopped ?? false;
    this.held = this.stopped || (manager?.held ?? false);
    const locked = !byId('sign-in').hidden;
    setText(byId('stop-note'), this.stopped ? 'in force' : locked ? 'sign in first' : 'all vehicles');
    setText(byId('hold'), this.held ? 'Resume' : 'Hold');
    byId('hold').classList.toggle('primary', this.held);

    const hasDemand = board?.demandScale !== undefined;
    this.demand.disabled = !hasDemand;
    this.demand.title = hasDemand ? '' : 'No simulated fleet has vehicles to send';
    if (!hasDemand) {
      this.demandPending = false;
      setText(byId('demand-value'), 'none');
    } else if (!this.demandPending) {
      this.demand.max = String(Math.max(3, board.demandScale));
      this.demand.valueAsNumber = board.demandScale;
      this.showDemand(board.demandScale);
    }

    const clearable = manager?.up ? manager.unheard.slice(0, CLEARABLE_SHOWN) : [];
    byId('clearing').hidden = clearable.length === 0;
    fill(
      byId('clearable'),
      clearable.map((vin) => ({ vin, name: nameOf(vin, vehicles) })),
      ({ vin, name }) => button(`Clear ${name}`, () => this.clear(vin, name)),
    );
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

  private holdOrResume(): void {
    if (this.stopped && !confirm('Resume only if nobody is on the road: every vehicle will drive on.'))
      return;
    void this.send({ action: this.held ? 'resume' : 'hold' });
  }

  private clear(vin: string, name: string): void {
    if (
      !confirm(`Clear ${name} only if it is really off the road: traffic will drive through where it stood.`)
    )
      return;
    void this.send({ action: 'clear', argument: vin }, (detail) => detail.replace(vin, () => name));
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

  private async send(order: Order, reword = (detail: string): string => detail): Promise<boolean> {
    const number = ++this.orders;
    this.outcome.sending();
    const { ok, detail, needsSignIn } = await post(order, this.login);
    if (number === this.orders || order.action === 'stop')
      this.outcome.report({ ok, detail: reword(detail) });
    // The line may be out of sight on a phone, and a stop that failed must be seen.
    if (!ok && order.action === 'stop') byId('outcome').scrollIntoView({ block: 'nearest' });
    if (needsSignIn) {
      this.login = undefined;
      this.lock(true);
      byId('password').focus();
    }
    return ok;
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

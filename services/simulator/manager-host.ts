/** The machine that a simulation's manager runs on: its disk, its clock, and an operator at its console. */
import type { Blockage, MessageOf } from '../../protocol/messages.js';
import { memoryStore } from './memory-store.js';
import { TRUE_CLOCK } from './network.js';
import type { RestartOptions } from './options.js';
import type { ManagerSettings, VirtualManager, World } from './world.js';

type Action = MessageOf<'command'>['action'];

export class ManagerHost {
  /** The last one to have started, whether or not it still runs. */
  latest: VirtualManager;
  private startsAtS = Infinity;
  private commands: { action: Action; argument: string; fromS: number; obstacle?: Blockage }[] = [];

  constructor(
    private readonly world: World,
    private settings: ManagerSettings,
  ) {
    this.latest = world.startManager({ ...settings, fresh: true });
  }

  restart({ keepState = true, downS = 0, clockStepS = 0 }: RestartOptions): void {
    const { clock = TRUE_CLOCK, store } = this.settings;
    this.world.killManager(this.latest);
    this.startsAtS = this.world.nowS + downS;
    this.settings = {
      ...this.settings,
      clock: { ...clock, offsetS: clock.offsetS + clockStepS },
      store: keepState ? store : memoryStore(),
    };
  }

  /** The console is not on the radio, so the command is never lost. It waits for a manager to be in office. */
  command(action: Action, argument: string, afterS = 0, obstacle?: Blockage): void {
    this.commands.push({ action, argument, obstacle, fromS: this.world.nowS + afterS });
    this.tick();
  }

  cancel(action: Action): void {
    this.commands = this.commands.filter((command) => command.action !== action);
  }

  tick(): void {
    const { world } = this;
    if (world.nowS >= this.startsAtS - 1e-6) {
      this.startsAtS = Infinity;
      this.latest = world.startManager(this.settings);
    }
    const active = this.commands.length > 0 && world.activeManager;
    if (!active) return;
    const due = this.commands.filter(({ fromS }) => fromS <= world.nowS);
    this.commands = this.commands.filter((command) => !due.includes(command));
    for (const { action, argument, obstacle } of due)
      active.client.deliver({ ...world.commandOf(action, argument), obstacle });
  }
}

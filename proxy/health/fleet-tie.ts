import { randomUUID } from 'node:crypto';
import { GLOBAL_SCOPE } from '../../store/backend.ts';
import { FLEET_HEALTH_KEY, type FleetHealth, servingChanges } from '../../store/fleet.ts';
import { parseObject } from '../json/values.ts';
import type { Link } from '../limits/link.ts';
import { LEASE_MS } from '../limits/ticket.ts';
import type { HealthBoard } from './health-board.ts';

const TICK_MS = 100;
const RENEW_MS = 2000;

/** Tells the operator which revision this proxy serves, and takes the fleet's health from it. */
export class FleetTie {
  readonly #id = randomUUID();
  readonly #link: Link;
  readonly #health: HealthBoard;
  readonly #revision: () => string | undefined;
  readonly #timer = setInterval(() => void this.#tick(), TICK_MS).unref();
  #reported: string | undefined;
  #reportedAt = 0;

  constructor(link: Link, health: HealthBoard, revision: () => string | undefined) {
    this.#link = link;
    this.#health = health;
    this.#revision = revision;
  }

  stop(): void {
    clearInterval(this.#timer);
    this.#report(undefined);
  }

  async #tick(): Promise<void> {
    const revision = this.#revision();
    if (this.#link.outage || (revision === this.#reported && performance.now() - this.#reportedAt < RENEW_MS)) return;
    this.#report(revision);
    const [text = ''] = (await this.#link.run((backend) => backend.get([FLEET_HEALTH_KEY]))) ?? [];
    const published = parseObject(text) as FleetHealth | undefined;
    this.#health.noteFleet(new Map(published?.version === 1 ? published.models : []));
  }

  #report(revision: string | undefined): void {
    const changes = [
      ...(this.#reported ? servingChanges('free', this.#id, this.#reported) : []),
      ...(revision ? servingChanges('lease', this.#id, revision) : []),
    ];
    this.#reported = revision;
    this.#reportedAt = performance.now();
    if (changes.length > 0) void this.#link.run((backend) => backend.apply(GLOBAL_SCOPE, changes, LEASE_MS));
  }
}

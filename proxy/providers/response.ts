import type { IncomingHttpHeaders } from 'node:http';
import type { Dispatcher } from 'undici';
import { Failure } from './failure.ts';

/** Past this many bytes unread, the provider is made to wait. */
const HIGH_WATER = 64 * 1024;

/**
 * One request's way back from undici. It does the little of a stream that a call needs, at a part of the cost, and it
 * keeps all that arrived before a break.
 */
export class ProviderResponse implements Dispatcher.DispatchHandler {
  statusCode = 0;
  headers: IncomingHttpHeaders = {};
  #controller: Dispatcher.DispatchController | undefined;
  #chunks: Buffer[] = [];
  #unread = 0;
  #highWater = HIGH_WATER;
  #wasPaused = false;
  #ended = false;
  #fault: Error | undefined;
  #wake: (() => void) | undefined;

  /** Whether the provider may be well ahead of what has been read. After a pause, the sockets' buffers hold a backlog too. */
  get isBehind(): boolean {
    return this.#unread > 0 || this.#wasPaused;
  }

  /** Resolves once the status is known. */
  async started(): Promise<this> {
    while (this.statusCode === 0) await this.#news();
    return this;
  }

  /** All that has arrived since it was last read, or nothing at the end. */
  async read(): Promise<Buffer | undefined> {
    while (this.#unread === 0 && !this.#ended) await this.#news();
    const bytes = this.#unread > 0 ? this.#take() : undefined;
    this.#controller?.resume();
    return bytes;
  }

  async readAll(maxBytes: number): Promise<Buffer> {
    this.#highWater = Infinity;
    this.#controller?.resume();
    while (!this.#ended && this.#unread <= maxBytes) await this.#news();
    if (this.#unread <= maxBytes) return this.#take();
    const failure = new Failure('providerError', 'answer_too_large');
    this.destroy(failure);
    throw failure;
  }

  /** Closes the connection, unless the response is whole. Whoever is waiting gets the reason. */
  destroy(reason?: Error): void {
    if (this.#ended || this.#fault) return;
    const fault = reason ?? new Failure('providerError', 'cut_short');
    this.onResponseError(undefined, fault);
    this.#controller?.abort(fault);
  }

  onRequestStart(controller: Dispatcher.DispatchController): void {
    this.#controller = controller;
    if (this.#fault) controller.abort(this.#fault);
  }

  onResponseStart(_controller: unknown, statusCode: number, headers: IncomingHttpHeaders): void {
    if (statusCode < 200) return;
    this.statusCode = statusCode;
    this.headers = headers;
    this.#wake?.();
  }

  onResponseData(controller: Dispatcher.DispatchController, chunk: Buffer): void {
    this.#chunks.push(chunk);
    this.#unread += chunk.length;
    if (this.#unread > this.#highWater) {
      this.#wasPaused = true;
      controller.pause();
    }
    this.#wake?.();
  }

  onResponseEnd(): void {
    this.#ended = this.#fault === undefined;
    // Its connection may be serving another request by the time that this one is read.
    this.#controller = undefined;
    this.#wake?.();
  }

  onResponseError(_controller: unknown, fault: Error): void {
    this.#fault ??= fault;
    this.#wake?.();
  }

  #news(): Promise<void> {
    if (this.#fault) throw this.#fault;
    return new Promise((resolve) => {
      this.#wake = () => {
        this.#wake = undefined;
        resolve();
      };
    });
  }

  #take(): Buffer {
    const [chunks, size] = [this.#chunks, this.#unread];
    this.#chunks = [];
    this.#unread = 0;
    return chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks, size);
  }
}

// The workers that solve and trace. One that is busy cannot be interrupted, so it is ended, and a spare takes over.

const SPARES = 2;
const MOST_IDLE = 4;
// In bytes. A worker's memory never shrinks, so a larger one is not kept.
const LARGEST_KEPT = 400e6;

export class Jobs {
  #idle = [];
  #running = new Map();
  #count = 0;

  constructor(module, room) {
    this.module = module;
    this.room = room;
    this.#replenish();
  }

  // `onMessage` gets each message as bytes, or the reason of a crash as text.
  start(kind, request, onMessage) {
    const alike = this.#idle.findLastIndex((worker) => worker.kind === kind);
    const place = alike >= 0 ? alike : this.#idle.findIndex((worker) => !worker.kind);
    const [worker = this.#hire()] = this.#idle.splice(Math.max(place, 0), 1);
    const job = ++this.#count;
    Object.assign(worker, { kind, job, onMessage });
    this.#running.set(job, worker);
    const copy = request.slice();
    worker.postMessage({ request: copy }, [copy.buffer]);
    setTimeout(() => this.#replenish());
    return job;
  }

  stop(job) {
    const worker = this.#running.get(job);
    if (!worker) return;
    worker.onMessage = null;
    // Short work is over before a new worker would be ready.
    setTimeout(() => this.#running.has(job) && this.#dismiss(worker), 40);
  }

  #hire() {
    const worker = new Worker(new URL("worker.js?v=@VERSION@", import.meta.url), { type: "module" });
    worker.postMessage({ module: this.module, room: this.room });
    const crash = (cause) => {
      this.#dismiss(worker);
      worker.onMessage?.(cause);
    };
    worker.onerror = (event) => crash(`a worker of the page has crashed${event.message ? `: ${event.message}` : ""}`);
    worker.onmessage = ({ data }) => {
      if (data.message) worker.onMessage?.(data.message);
      else if (data.crashed) crash(data.crashed);
      else this.#release(worker, data.finished);
    };
    return worker;
  }

  #release(worker, bytes) {
    worker.onMessage = null;
    if (!this.#running.delete(worker.job)) return;
    if (bytes > LARGEST_KEPT) return this.#dismiss(worker);
    this.#idle.push(worker);
    if (this.#idle.length > MOST_IDLE) this.#dismiss(this.#idle[0]);
  }

  #dismiss(worker) {
    worker.terminate();
    this.#running.delete(worker.job);
    this.#idle = this.#idle.filter((other) => other !== worker);
  }

  #replenish() {
    while (this.#idle.length < SPARES) this.#idle.push(this.#hire());
  }
}

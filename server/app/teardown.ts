/** What has been started, to be undone last first. */
export class Teardown {
  readonly #steps: (() => unknown)[] = [];
  /** A thread could not be stopped. */
  stuck = false;

  add(step: () => unknown): void {
    this.#steps.unshift(step);
  }

  async run(): Promise<void> {
    for (const step of this.#steps.splice(0)) await step();
  }
}

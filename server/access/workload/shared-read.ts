/** Something from the store that is read once, however many ask, until it changes. A failure is not kept. */
export class SharedRead<T> {
  readonly #read: () => Promise<T>;
  #result: Promise<T> | undefined;

  constructor(read: () => Promise<T>) {
    this.#read = read;
  }

  get(): Promise<T> {
    this.#result ??= this.#read().catch((error) => {
      this.forget();
      throw error;
    });
    return this.#result;
  }

  forget(): void {
    this.#result = undefined;
  }
}

/** A map that outlasts a reload. Each entry is stored by itself, so that two tabs never overwrite each other's. */
export class StoredMap<Value> extends Map<string, Value> {
  readonly #area: "localStorage" | "sessionStorage";
  readonly #prefix: string;

  constructor(area: "localStorage" | "sessionStorage", name: string) {
    super();
    this.#area = area;
    this.#prefix = `${new URL(".", location.href).pathname}todos/${name}/`;
    this.load();
  }

  /** Takes in the entries that earlier pages and other tabs have stored. */
  load(): void {
    this.#withStorage((storage) => {
      for (const [key, json] of Object.entries<string>(storage))
        if (key.startsWith(this.#prefix)) super.set(key.slice(this.#prefix.length), JSON.parse(json) as Value);
    });
  }

  override set(key: string, value: Value): this {
    this.#withStorage((storage) => storage.setItem(this.#prefix + key, JSON.stringify(value)));
    return super.set(key, value);
  }

  /** As `set`, but an entry that another tab has deleted is not stored again. */
  update(key: string, value: Value): void {
    super.set(key, value);
    this.#withStorage((storage) => storage.getItem(this.#prefix + key) && this.set(key, value));
  }

  override delete(key: string): boolean {
    this.#withStorage((storage) => storage.removeItem(this.#prefix + key));
    return super.delete(key);
  }

  #withStorage(use: (storage: Storage) => void): void {
    try {
      use(window[this.#area]);
    } catch {
      // Storage is full or turned off. The entries are still in memory, and the page asks before it is closed.
    }
  }
}

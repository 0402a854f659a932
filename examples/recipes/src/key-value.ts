import { DynamoDB } from "@aws-sdk/client-dynamodb";
import type { Container } from "@di-http/core";
import { LRUCache } from "lru-cache";

/** Text by key, each kept for some seconds. Services inject this class and never learn which kind they got. */
export abstract class KeyValueStore {
  abstract get(key: string): Promise<string | undefined>;
  abstract set(key: string, value: string, seconds: number): Promise<void>;
  abstract delete(key: string): Promise<void>;
}

/** Private to one process, which keeps the 10,000 keys last used. */
class MemoryStore implements KeyValueStore {
  readonly #entries = new LRUCache<string, { value: string; expires: number }>({ max: 10_000 });

  async get(key: string): Promise<string | undefined> {
    const entry = this.#entries.get(key);
    return entry && entry.expires > Date.now() ? entry.value : undefined;
  }

  async set(key: string, value: string, seconds: number): Promise<void> {
    this.#entries.set(key, { value, expires: Date.now() + seconds * 1000 });
  }

  async delete(key: string): Promise<void> {
    this.#entries.delete(key);
  }
}

/** Needs a table with the string partition key `key`, and time to live on the attribute `expire`. */
class DynamoStore implements KeyValueStore {
  constructor(
    private readonly client: DynamoDB,
    private readonly table: string,
  ) {}

  async get(key: string): Promise<string | undefined> {
    const { Item } = await this.client.getItem({
      TableName: this.table,
      Key: { key: { S: key } },
      ConsistentRead: true,
    });
    // DynamoDB may take days to remove an item that has expired.
    return Item && Number(Item.expire?.N) > Date.now() / 1000 ? Item.value?.S : undefined;
  }

  async set(key: string, value: string, seconds: number): Promise<void> {
    const Item = { key: { S: key }, value: { S: value }, expire: { N: String(Date.now() / 1000 + seconds) } };
    await this.client.putItem({ TableName: this.table, Item });
  }

  async delete(key: string): Promise<void> {
    await this.client.deleteItem({ TableName: this.table, Key: { key: { S: key } } });
  }
}

/** DynamoDB where `KEY_VALUE_TABLE` is set, through the client registered as `DynamoDB`; otherwise memory. */
export function provideKeyValueStore(container: Container, { KEY_VALUE_TABLE } = process.env): Container {
  return KEY_VALUE_TABLE
    ? container.registerFactory(KeyValueStore, (client) => new DynamoStore(client, KEY_VALUE_TABLE), {
        deps: [DynamoDB],
      })
    : container.register(MemoryStore, { as: KeyValueStore });
}

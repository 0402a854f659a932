import { once } from "node:events";
import { promisify } from "node:util";
import { DynamoDB } from "@aws-sdk/client-dynamodb";
import { S3 } from "@aws-sdk/client-s3";
import dynalite from "dynalite";
import S3rver from "s3rver";

/** Says everything, so that a client never looks for settings or credentials elsewhere. */
const settingsFor = (port) => ({
  endpoint: `http://127.0.0.1:${port}`,
  region: "us-east-1",
  credentials: { accessKeyId: "S3RVER", secretAccessKey: "S3RVER" },
  defaultsMode: "standard",
  maxAttempts: 1,
});

/** A local DynamoDB with one empty table. */
export async function startDynamo(table) {
  const server = dynalite({ createTableMs: 0 });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const client = new DynamoDB(settingsFor(server.address().port));
  await client.createTable({
    TableName: table,
    AttributeDefinitions: [{ AttributeName: "key", AttributeType: "S" }],
    KeySchema: [{ AttributeName: "key", KeyType: "HASH" }],
    BillingMode: "PAY_PER_REQUEST",
  });
  while ((await client.describeTable({ TableName: table })).Table.TableStatus !== "ACTIVE");
  async function close() {
    client.destroy();
    await promisify(server.close.bind(server))();
  }
  return { client, close };
}

/** A local S3 with one empty bucket. */
export async function startS3(bucket, directory) {
  const configureBuckets = [{ name: bucket }];
  const server = new S3rver({ address: "127.0.0.1", port: 0, silent: true, directory, configureBuckets });
  const client = new S3({ ...settingsFor((await server.run()).port), forcePathStyle: true });
  async function close() {
    client.destroy();
    await server.close();
  }
  return { client, close };
}

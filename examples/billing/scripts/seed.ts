// Makes a user, an organization with an API key, and three invoices.
import { randomBytes } from "node:crypto";
import { ApiKeys } from "../src/accounts/api-keys.js";
import { Orgs } from "../src/accounts/orgs.js";
import { Sessions } from "../src/accounts/sessions.js";
import { app } from "../src/app.js";
import { Tx } from "../src/database.js";
import { Invoices } from "../src/invoices/invoices.js";

const [orgId = "demo"] = process.argv.slice(2);
const owner = { name: "Owner", email: `${orgId}@example.com`, password: randomBytes(12).toString("base64url") };

try {
  // Better Auth has a transaction of its own.
  const { user } = await app.run((scope) => scope.resolve(Sessions).auth.api.signUpEmail({ body: owner }));
  const { key } = await app.run(
    async (scope) => {
      await scope.resolve(Orgs).create(orgId, user.id);
      for (const cents of [1900, 4900, 12_000])
        await scope.resolve(Invoices).issue(orgId, { email: "customer@example.com", cents });
      return scope.resolve(ApiKeys).create(orgId);
    },
    { around: Tx },
  );
  console.log(`Organization: ${orgId}\nEmail: ${owner.email}\nPassword: ${owner.password}\nAPI key: ${key}`);
} finally {
  await app.dispose();
}

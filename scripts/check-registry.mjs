// A rehearsal of a release. Publishes the built packages to a Verdaccio of its own on loopback, follows the guide with
// the packages from there, and deploys the result as the guide says. Other packages come from npm's usual registry.
import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { cpSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { follow, installFromRegistry, steps } from "./guide.mjs";
import { freePort, pack, packages, root, run, scratch, start } from "./pack.mjs";

const address = `127.0.0.1:${await freePort()}`;
const registry = `http://${address}/`;

/** A folder in which npm looks for our packages, and only those, in Verdaccio. */
function client(...settings) {
  const folder = scratch();
  writeFileSync(join(folder, ".npmrc"), [`@di-http:registry=${registry}`, ...settings, ""].join("\n"));
  return folder;
}

/** With no uplink, Verdaccio has only what is published to it, and passes nothing on. */
async function startVerdaccio() {
  const folder = scratch();
  const config = {
    storage: "./storage",
    auth: { htpasswd: { file: "./htpasswd" } },
    packages: { "@di-http/*": { access: "$all", publish: "$authenticated" } },
    uplinks: {},
    web: { enable: false },
  };
  writeFileSync(join(folder, "config.yaml"), JSON.stringify(config));
  const bin = join(root, "e2e/registry/node_modules/.bin/verdaccio");
  const server = start(folder, `"${bin}" --config ./config.yaml --listen ${address}`);
  await server.printed(registry);
  return server;
}

async function publish() {
  const signedUp = await fetch(`${registry}-/user/org.couchdb.user:publisher`, {
    method: "PUT",
    headers: { "content-type": "application/json" },
    body: JSON.stringify({ name: "publisher", password: randomUUID() }),
  });
  const folder = client(`//${address}/:_authToken=${(await signedUp.json()).token}`);
  writeFileSync(join(folder, "package.json"), "{}");
  // A registry for the scope outranks --registry, so both are given: no setting can then send a package elsewhere.
  for (const tarball of await pack("--workspace", "packages"))
    await run(folder, "npm", "publish", tarball, "--registry", registry, `--@di-http:registry=${registry}`);
  for (const { name, version } of packages.map(({ manifest }) => manifest))
    assert.equal((await (await fetch(registry + name)).json())["dist-tags"].latest, version);
  console.log(`Published ${packages.length} packages to ${registry}`);
}

async function deploy(project) {
  const folder = client();
  for (const part of ["dist", "package.json", "package-lock.json"])
    cpSync(join(project, part), join(folder, part), { recursive: true });
  await run(folder, "npm", "ci", "--omit=dev");
  const installed = JSON.parse(await run(folder, "npm", "query", ":root *")).map(({ name }) => name);
  for (const tool of ["@di-http/cli", "@di-http/testing", "esbuild", "vitest"])
    assert(!installed.includes(tool), `The production install holds ${tool}.`);

  const port = await freePort();
  const server = start(folder, `PORT=${port} JWT_SECRET=${randomUUID()} npm start`);
  try {
    await server.printed(`http://127.0.0.1:${port}`);
    assert.deepEqual(await (await fetch(`http://127.0.0.1:${port}/bookings/taken`)).json(), []);
  } finally {
    await server.stop();
  }
  console.log(`It runs in production with ${installed.join(", ")}.`);
}

const verdaccio = await startVerdaccio();
try {
  await publish();
  const project = client();
  await follow(project, [installFromRegistry, ...steps]);
  console.log("Followed the guide.");
  await deploy(project);
} finally {
  await verdaccio.stop();
}

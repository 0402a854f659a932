// Loaded ahead of each tool. Next.js asks npm for its latest version, with no setting to stop it.
const { fetch } = globalThis;

globalThis.fetch = async (input, init) => {
  const { protocol, hostname } = new URL(input.url ?? input);
  if (protocol.startsWith("http") && !["127.0.0.1", "localhost"].includes(hostname))
    throw new TypeError(`These checks stay offline, so ${hostname} is not asked.`);
  return fetch(input, init);
};

/** A RealWorld client over any `fetch` that takes a bare path. Each exchange is added to `log`. */
export function clientOf(send, log = []) {
  const callAs = (token) => async (method, path, body) => {
    const headers = { "content-type": "application/json", ...(token && { authorization: `Token ${token}` }) };
    const response = await send(`/api${path}`, { method, headers, body: JSON.stringify(body) });
    const text = await response.text();
    const answer = { status: response.status, body: text ? JSON.parse(text) : undefined };
    log.push({ method, path, ...answer });
    return answer;
  };

  async function signUp() {
    const username = `user-${crypto.randomUUID()}`;
    const details = { username, email: `${username}@example.com`, password: "correct horse" };
    const { token } = (await callAs()("POST", "/users", { user: details })).body.user;
    const call = callAs(token);
    async function publish(fields) {
      const article = { title: "A title", description: "About it", body: "The text", ...fields };
      return (await call("POST", "/articles", { article })).body.article;
    }
    return { ...details, token, call, publish };
  }

  return { anyone: callAs(), callAs, signUp };
}

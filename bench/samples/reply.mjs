/** Answers each of the runner's messages, and ends the process when the runner lets go. A failure ends it too. */
export function replyWith(answer) {
  process.on("message", async (job) => process.send(await answer(job)));
  process.on("disconnect", () => process.exit());
}

// What a user sees of the todo page, and does to it.
import { expect, onTestFinished } from "vitest";

export const soon = (read) => expect.poll(read, { timeout: 20_000 });

/** Fails the test if the page throws, or asks for anything from another origin, which is refused. */
export async function openTab(context, url) {
  const page = await context.newPage();
  const faults = [];
  onTestFinished(() => expect(faults).toEqual([]));
  await page.route(
    ({ origin }) => origin !== url,
    (outside) => faults.push(outside.request().url()) && outside.abort(),
  );
  page.on("pageerror", (error) => faults.push(error.message));
  await page.goto(url);
  await page.getByRole("region", { name: "Todos" }).waitFor();
  await page.locator("#connection:is(.live, .none)").waitFor({ state: "attached" });
  return page;
}

/** The list as text, with each row's mark or note, as in `["[x] Rest (Not saved)"]`. */
export const listOn = (page) =>
  soon(() =>
    page.locator("li").evaluateAll((rows) =>
      rows.map((row) => {
        const notes = [...row.querySelectorAll(".mark, .note p")].filter((note) => note.checkVisibility());
        const tick = row.querySelector("input").checked ? "[x]" : "[ ]";
        return [tick, row.querySelector(".title").textContent, ...notes.map((note) => `(${note.textContent})`)].join(
          " ",
        );
      }),
    ),
  );

export const titleOf = (page, row) => page.getByRole("textbox", { name: "Title", exact: true }).nth(row);
export const button = (page, name) => page.getByRole("button", { name });
export const notice = (page) => page.getByRole("complementary").getByRole("alert");

/** Whether an element's middle is on the screen, with nothing over it. */
export const isInView = (locator) =>
  locator.evaluate((element) => {
    const { x, y, width, height } = element.getBoundingClientRect();
    return element.contains(element.ownerDocument.elementFromPoint(x + width / 2, y + height / 2));
  });

export async function press(page, ...keys) {
  for (const key of keys) await page.keyboard.press(key);
}

export async function type(page, ...lines) {
  for (const line of lines) {
    await page.keyboard.insertText(line);
    await page.keyboard.press("Enter");
  }
}

/** Gives each request that would change a todo to `fail`, until the function that this gives is called. */
export async function breakWrites(pageOrContext, fail) {
  let isBroken = true;
  await pageOrContext.route(/\/todos/, async (route) => {
    if (!isBroken || route.request().method() === "GET") return route.fallback();
    // A reload may have ended the request already.
    await fail(route)?.catch(() => {});
  });
  return () => void (isBroken = false);
}

import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { sql } from "../../examples/sql/database.js";
import { SqliteFile } from "../../examples/sql/sqlite-file.js";
import { launchChromium } from "../support/chromium.js";
import { json, onExpress, onWorkerd } from "./hosts.js";
import { breakWrites, button, isInView, listOn, notice, openTab, press, soon, titleOf, type } from "./tab.js";

const numbered = (length) => Array.from({ length }, (_, n) => `number ${n}`);

/** The page's tests. Their files go in `folder`. */
export function testPage(folder) {
  const DATABASE_PATH = join(folder, "page.sqlite");
  const db = new SqliteFile(DATABASE_PATH);
  let browser, server;
  beforeAll(async () => void ([browser, server] = await Promise.all([launchChromium(), onExpress({ DATABASE_PATH })])));
  afterAll(() => Promise.all([browser?.close(), server?.close()]));

  const todos = async () => (await server.send("/todos?limit=1000")).json();
  const stored = () => soon(async () => (await todos()).map(({ title, done }) => `[${done ? "x" : " "}] ${title}`));

  /** The page has nothing left to send, and both it and the server have these todos. */
  async function expectSaved(page, list) {
    await soon(() => page.evaluate("localStorage.length")).toBe(0);
    await listOn(page).toEqual(list);
    await stored().toEqual(list);
  }

  /** Opens the page in a browser profile of its own. */
  async function open(options = {}) {
    const context = await browser.newContext({ viewport: { width: 760, height: 560 }, ...options });
    onTestFinished(() => context.close());
    return openTab(context, options.url ?? server.url);
  }

  async function openWith(titles, options?) {
    await db.transaction(
      sql`DELETE FROM todos`,
      ...titles.map((title) => sql`INSERT INTO todos (title, done) VALUES (${title}, 0)`),
    );
    return open(options);
  }

  test("the keyboard alone adds, ticks, renames, filters, removes and undoes", async () => {
    const page = await openWith([]);
    await page.getByText("Nothing to do yet").waitFor();

    await type(page, "<img src=x> 日本語", "Rest");
    await listOn(page).toEqual(["[ ] <img src=x> 日本語", "[ ] Rest"]);

    await press(page, "Tab", "Tab", "Tab", "Space", "Tab", "ControlOrMeta+a");
    await type(page, "Tea");
    await press(page, "Tab", "x", "Escape");
    await expectSaved(page, ["[x] Tea", "[ ] Rest"]);

    await press(page, "Shift+Tab", "ArrowRight");
    await listOn(page).toEqual(["[ ] Rest"]);
    await press(page, "ArrowRight");
    await listOn(page).toEqual(["[x] Tea"]);
    // The keys after the first find the focus on the next row, where they do nothing.
    await press(page, "ArrowRight", "Tab", "Tab", "Tab", "Space", "Space", "Enter");
    await expectSaved(page, ["[ ] Rest"]);

    await press(page, "Tab", "Space", "ControlOrMeta+z");
    await expectSaved(page, ["[x] Tea", "[x] Rest"]);
  });

  test("a double click removes or ticks one todo, and Undo puts each back in its place", async () => {
    const page = await openWith(["a", "b", "c", "d"]);
    const before = await todos();
    await button(page, "Remove b").dblclick({ delay: 50 });
    await expectSaved(page, ["[ ] a", "[ ] c", "[ ] d"]);
    await button(page, "Remove d").click();
    await button(page, "Undo").dblclick();
    await expectSaved(page, ["[ ] a", "[ ] c", "[ ] d"]);
    await button(page, "Undo").click();
    await soon(todos).toEqual(before);

    await page.getByText("Open", { exact: true }).click();
    await page.getByRole("checkbox", { name: "a" }).hover();
    for (const clickCount of [1, 2]) {
      await page.mouse.down({ clickCount });
      await page.mouse.up({ clickCount });
      await listOn(page).toEqual(["[ ] b", "[ ] c", "[ ] d"]);
    }
    await page.getByText("All", { exact: true }).click();
    await expectSaved(page, ["[x] a", "[ ] b", "[ ] c", "[ ] d"]);
  });

  describe("a title that cannot be saved is kept whole, with the reason in plain words", () => {
    const TOO_LONG = "A title can have 500 characters, and this one has 600.";

    test("in the form", async () => {
      const page = await openWith([]);
      await type(page, "  ");
      await page.getByText("A todo needs a title.").waitFor();
      await type(page, "x".repeat(600));
      await page.reload();
      await page.getByText(TOO_LONG).waitFor();
      const input = page.getByRole("textbox", { name: "New todo" });
      expect((await input.inputValue()).trim()).toHaveLength(600);
      await input.fill("x".repeat(500));
      await input.press("Enter");
      await expectSaved(page, [`[ ] ${"x".repeat(500)}`]);
    });

    test("in a row", async () => {
      const page = await openWith(["Short"]);
      await titleOf(page, 0).fill("");
      await press(page, "Enter");
      await listOn(page).toEqual(["[ ]  (A todo needs a title.)"]);
      await type(page, "x".repeat(600));
      await page.getByText("Done", { exact: true }).click();
      await page.reload();
      await listOn(page).toEqual([`[ ] ${"x".repeat(600)} (${TOO_LONG})`]);
      await button(page, "Show").click();
      await press(page, "ControlOrMeta+a");
      await page.keyboard.insertText("Not wanted");
      await press(page, "Escape");
      await page.getByText("All", { exact: true }).click();
      await expectSaved(page, ["[ ] Short"]);
    });

    test("when only the server objects, and later changes are not held up", async () => {
      const page = await openWith([]);
      await page.getByRole("textbox", { name: "New todo" }).fill("a\0b");
      await type(page, "", "Next");
      await listOn(page).toEqual(["[ ] Next", expect.stringMatching(/a.b \(Text cannot hold a NUL/)]);
      await titleOf(page, 1).fill("ab");
      await press(page, "Enter");
      await expectSaved(page, ["[ ] Next", "[ ] ab"]);
    });
  });

  test("a reload keeps a half-typed title, and the page asks before it is left", async () => {
    const page = await openWith(["Old"]);
    const dialogs = [];
    page.on("dialog", (dialog) => dialogs.push(dialog.type()) && dialog.accept());
    await titleOf(page, 0).click();
    await page.keyboard.type("er");
    await page.reload();
    await listOn(page).toEqual(["[ ] Older (This edit is not saved.)"]);
    await button(page, "Save").click();
    await expectSaved(page, ["[ ] Older"]);
    await page.reload();
    expect(dialogs).toEqual(["beforeunload"]);
  });

  describe("with two tabs", () => {
    test("each follows the other and any other client, and keeps what is being typed in it", async () => {
      const first = await openWith(["Mine"]);
      const second = await openTab(first.context(), server.url);
      await titleOf(second, 0).fill("Half typed");

      await type(first, "Shared");
      await listOn(second).toEqual(["[ ] Half typed", "[ ] Shared"]);
      await first.getByRole("checkbox", { name: "Shared" }).check();
      await listOn(second).toEqual(["[ ] Half typed", "[x] Shared"]);
      await button(first, "Remove Shared").click();
      await server.send("/todos", json("POST", { title: "From a script" }));
      await listOn(second).toEqual(["[ ] Half typed", "[ ] From a script"]);

      await type(second, ", now whole");
      await expectSaved(first, ["[ ] Half typed, now whole", "[ ] From a script"]);
    });

    test("a row that is removed while it is being edited keeps the focus, and can be added back", async () => {
      const first = await openWith(["a", "Buy", "c"]);
      const second = await openTab(first.context(), server.url);
      await titleOf(second, 1).click();
      await button(first, "Remove Buy").click();
      await listOn(second).toEqual(["[ ] a", "[ ] Buy (This todo was removed elsewhere.)", "[ ] c"]);
      await second.keyboard.type(" milk and tea");
      await stored().toEqual(["[ ] a", "[ ] c"]);
      await press(second, "Enter");
      await expectSaved(second, ["[ ] a", "[ ] Buy milk and tea", "[ ] c"]);

      await button(first, "Undo").click();
      await expectSaved(first, ["[ ] a", "[ ] Buy milk and tea", "[ ] c"]);
    });

    test("an edit to a todo that was removed before the edit arrived is handed back", async () => {
      const page = await openWith(["Old"]);
      const mend = await breakWrites(page, (route) => route.abort());
      await titleOf(page, 0).fill("New");
      await press(page, "Enter");
      await server.send(`/todos/${(await todos())[0].id}`, { method: "DELETE" });
      mend();
      await listOn(page).toEqual(["[ ] New (This todo was removed elsewhere.)"]);
      await button(page, "Discard").click();
      await expectSaved(page, []);
    });

    test("what a closed tab left unsent is sent once, though two tabs find it", async () => {
      const closed = await openWith([]);
      const others = [await openTab(closed.context(), server.url), await openTab(closed.context(), server.url)];
      const mend = await breakWrites(closed.context(), (route) => route.abort());
      await type(closed, "Left behind");
      await closed.getByRole("checkbox").check();
      await closed.close();
      mend();
      await Promise.all(others.map((page) => page.evaluate("dispatchEvent(new Event('focus'))")));
      for (const page of others) await expectSaved(page, ["[x] Left behind"]);
    });
  });

  describe("every kind of change stays marked, outlasts a reload, and is saved once", () => {
    const BEFORE = ["Edit me", "Tick me", "Remove me"];
    const AFTER = ["[ ] Edited", "[x] Tick me", "[ ] One", "[x] Two"];

    async function changeEverything(page) {
      await type(page, "One", "Too");
      await titleOf(page, 4).fill("Two");
      await page.getByRole("checkbox").last().check();
      await titleOf(page, 0).fill("Edited");
      await page.getByRole("checkbox", { name: "Tick me" }).check();
      await button(page, "Remove Remove me").click();
    }

    async function expectMarked(page, reason) {
      await soon(() => notice(page).textContent()).toContain(`7 changes are not saved yet. ${reason}`);
      await listOn(page).toEqual(AFTER.map((row) => `${row} (Not saved)`));
    }

    test("when the server is down", async () => {
      const page = await openWith(BEFORE);
      await server.stop("SIGKILL", { group: true });
      await changeEverything(page);
      await button(page, "Retry").click();
      await page.getByText("Open", { exact: true }).click();
      await expectMarked(page, "The server cannot be reached.");
      await page.getByText("All", { exact: true }).click();
      await page.getByText("Reconnecting").waitFor();

      server = await onExpress({ DATABASE_PATH, PORT: new URL(server.url).port });
      await expectSaved(page, AFTER);
      await notice(page).waitFor({ state: "hidden" });
    });

    const failures = {
      "the answer is lost": [(route) => route.fetch().then(() => route.abort()), "The server cannot be reached."],
      "the server hangs": [() => {}, "The server is slow to answer."],
      "a proxy answers in the server's place": [
        (route) => route.fulfill({ status: 404, contentType: "text/html", body: "<h1>No such site</h1>" }),
        "The server answered with error 404.",
      ],
    };
    test.each(Object.keys(failures))("when %s", async (name) => {
      const [fail, reason] = failures[name];
      const page = await openWith(BEFORE);
      const mend = await breakWrites(page, fail);
      await changeEverything(page);
      await expectMarked(page, reason);
      await page.reload();
      await expectMarked(page, reason);

      mend();
      // The page may try again by itself first, and hide the button.
      await page.locator("#trouble button").dispatchEvent("click");
      await expectSaved(page, AFTER);
    });
  });

  test("a todo that is added, removed and restored before the server hears of it keeps its place", async () => {
    const page = await openWith([]);
    const mend = await breakWrites(page, (route) => route.abort());
    await type(page, "a", "b");
    await button(page, "Remove a").click();
    await button(page, "Undo").click();
    await listOn(page).toEqual(["[ ] a (Not saved)", "[ ] b (Not saved)"]);
    mend();
    await page.reload();
    await expectSaved(page, ["[ ] a", "[ ] b"]);
  });

  test("with storage turned off, it still sends a change again", async () => {
    const page = await openWith([]);
    await page.addInitScript(`for (const area of ["localStorage", "sessionStorage"])
      Object.defineProperty(window, area, { get() { throw new DOMException("Off", "SecurityError"); } })`);
    await page.reload();
    const mend = await breakWrites(page, (route) => route.abort());
    await page.getByRole("textbox", { name: "New todo" }).focus();
    await type(page, "In memory");
    await listOn(page).toEqual(["[ ] In memory (Not saved)"]);
    mend();
    await page.evaluate("dispatchEvent(new Event('online'))");
    await stored().toEqual(["[ ] In memory"]);
  });

  test.each([760, 320])("in a long list %ipx wide, the form, a new todo and the notices are in view", async (width) => {
    const page = await openWith(numbered(120), { viewport: { width, height: 560 } });
    await page.getByText("Done", { exact: true }).click();
    await breakWrites(page, (route) => route.abort());
    const input = page.getByRole("textbox", { name: "New todo" });
    await input.focus();
    await type(page, "Newest");
    await listOn(page).toHaveLength(121);
    await notice(page).waitFor();
    for (const part of [input, titleOf(page, 120), notice(page)]) expect(await isInView(part)).toBe(true);

    await page.keyboard.type("More");
    expect(await isInView(titleOf(page, 120))).toBe(true);
    await titleOf(page, 60).click();
    expect(await isInView(notice(page))).toBe(true);
  });

  test("a list longer than one answer holds is shown whole", async () => {
    const page = await openWith(numbered(1001));
    await listOn(page).toEqual(numbered(1001).map((title) => `[ ] ${title}`));
  });

  test("it fits a phone, follows the colour scheme, and leads to the docs", async () => {
    const phone = { viewport: { width: 320, height: 600 }, isMobile: true, hasTouch: true };
    const page = await openWith(["x".repeat(500), "y".repeat(500)], phone);
    // There is no pointer to hover with.
    expect(await page.evaluate("getComputedStyle(document.querySelector('li button')).opacity")).toBe("1");
    await button(page, "Remove y").tap();
    expect(await page.evaluate("document.documentElement.scrollWidth")).toBe(320);
    expect(await isInView(button(page, "Undo"))).toBe(true);
    await expectSaved(page, [`[ ] ${"x".repeat(500)}`]);

    const background = () => page.evaluate("getComputedStyle(document.body).backgroundColor");
    const light = await background();
    await page.emulateMedia({ colorScheme: "dark" });
    expect(await background()).not.toBe(light);

    await page.getByRole("link", { name: "API docs" }).tap();
    await page.getByText("List todos, oldest first").waitFor();
  });

  test("on a Worker it works without live updates, and catches up when it gets the focus", async () => {
    const worker = await onWorkerd();
    onTestFinished(worker.close);
    const page = await open({ url: worker.url });
    await page.locator("#connection.none").waitFor({ state: "attached" });

    await type(page, "Water the plants", "Book the train");
    await soon(() => page.evaluate("localStorage.length")).toBe(0);
    await worker.send("/todos/1", json("PATCH", { done: true }));
    await page.evaluate("dispatchEvent(new Event('focus'))");
    await listOn(page).toEqual(["[x] Water the plants", "[ ] Book the train"]);
  });
}

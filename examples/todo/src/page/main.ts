import { watch, type Connection } from "./live.js";
import { Store } from "./store.js";
import { find, ignoreSecondClicks, setText } from "./view/dom.js";
import { setUpForm } from "./view/form.js";
import { List } from "./view/list.js";
import { Notices } from "./view/notices.js";

const CONNECTION: Record<Connection, string> = { live: "Live", reconnecting: "Reconnecting…", none: "" };

const store = new Store(() => {
  list.render();
  notices.render();
});
const list = new List(store);
const notices = new Notices(store, list);
setUpForm((title) => list.reveal(store.add(title)));
ignoreSecondClicks();

const sync = (): void => store.outbox.sync();
sync();
watch(sync, (state) => {
  find("#connection").className = state;
  setText(find("#connection"), CONNECTION[state]);
});
// These keep the page current on a host with no live updates.
addEventListener("focus", sync);
addEventListener("online", sync);

addEventListener("beforeunload", (event) => {
  if (store.hasUnsavedWork) event.preventDefault();
});

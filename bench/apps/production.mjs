import { bearer } from "./features/bearer.mjs";
import { cors } from "./features/cors.mjs";
import { pageCalls, pages } from "./features/pages.mjs";

const shape = (title, rows, { signedIn }) => ({
  title,
  features: [...(signedIn ? [cors, bearer("HS256")] : []), pages(rows)],
  calls: () => pageCalls(rows, { signedIn }),
});

/** Three requests as a production app gets them: each with a `title`, the app's `features` and the timed `calls()`. */
export const productionRequests = () => [
  shape("CORS, an HS256 token and one row", 1, { signedIn: true }),
  shape("50 rows through a response schema", 50, { signedIn: false }),
  shape("CORS, an HS256 token and 20 rows", 20, { signedIn: true }),
];

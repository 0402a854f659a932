import { toWorker, WORKER_ENV } from "@di-http/itty";
import { D1 } from "../../../sql/d1.js";
import { Database } from "../../../sql/database.js";
import { app } from "../app.js";
import { JWT_SECRET } from "../users/tokens.js";

app.container
  .register(D1, { as: Database, deps: [WORKER_ENV] })
  .registerFactory(JWT_SECRET, (env) => env.JWT_SECRET as string | undefined, { deps: [WORKER_ENV] });

export default toWorker(app);

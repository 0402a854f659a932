import { command } from "../command-line/command.js";
import { compileProgram } from "../compile/program.js";
import { inspect } from "../inspect/inspect.js";
import type { RouteRow } from "../inspect/routes.js";
import { moduleTable } from "../report/table.js";

function whoMayCall({ access, roles, outerRoles = [] }: RouteRow): string {
  if (access !== "roles") return access === "unknown" ? "-" : access;
  return [...new Set([...outerRoles, roles].map((anyOf) => `role ${anyOf.join(" or ")}`))].join(", and ");
}

function cellsOf(row: RouteRow): string[] {
  const { method, path, policies, handler, version, hidden } = row;
  const notes = [version && `version ${version}`, hidden && "hidden"].filter(Boolean).join(", ");
  const who = whoMayCall(row);
  return [
    method,
    path,
    policies?.length ? `${who}, if ${policies.join(" and ")}` : who,
    notes ? `${handler} (${notes})` : handler,
  ];
}

export const routes = command({
  summary: "List the routes, with who may call each",
  flags: { json: { help: "Print JSON" } },
  async run(values) {
    const { routes: rows } = await inspect(await compileProgram(values), values, {});
    console.log(
      values.json
        ? JSON.stringify(rows, undefined, 2)
        : moduleTable(["METHOD", "PATH", "ACCESS", "HANDLER"], rows, cellsOf),
    );
  },
});

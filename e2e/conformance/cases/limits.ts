import { gzipSync } from "node:zlib";
import { get, ok, post, problem, type Row } from "./case.js";
import { field, file, FORM, GZIP, multipart, MULTIPART } from "./content.js";

const MIB = 1024 * 1024;
const ACCEPTED = ok("accepted");

const times = <T>(count: number, item: (at: number) => T): T[] => Array.from({ length: count }, (_, at) => item(at));
const jsonOfSize = (bytes: number) => `"${"a".repeat(bytes - 2)}"`;
const nested = (depth: number) => "[".repeat(depth) + "]".repeat(depth);
const keys = (count: number) => times(count, (at) => `k${at}=`).join("&");
const parts = (count: number) => multipart(...times(count, (at) => field(`k${at}`, "")));
const discard = (body: string | Buffer, type?: string) => post("/bodies/discard", body, type);
const gzipped = (body: string | Buffer, type?: string) => post("/bodies/discard", gzipSync(body), type, GZIP);

// prettier-ignore
export const limits: Row[] = [
  ["a body of 1 MiB", discard(jsonOfSize(MIB)), ACCEPTED, "albSize"],
  ["a body one byte over", discard(jsonOfSize(MIB + 1)), problem(413, /1048576/), "albSize"],
  ["a chunked body one byte over", { ...discard(jsonOfSize(MIB + 1)), chunked: true }, problem(413, /1048576/), "albSize"],
  ["a body over the limit with no schema", post("/bodies/undeclared", jsonOfSize(MIB + 1)), problem(413, /1048576/), "albSize"],
  ["a body that inflates to 1 MiB", gzipped(jsonOfSize(MIB)), ACCEPTED],
  ["a body that inflates to one byte more", gzipped(jsonOfSize(MIB + 1)), problem(413, /1048576/)],
  ["a route's own limit, met", post("/bodies/small", "12345678", "text/plain"), ok("12345678")],
  ["a route's own limit counts bytes", post("/bodies/small", "ééééé", "text/plain"), problem(413, /8 bytes/)],
  ["multipart may pass 1 MiB", discard(multipart(file("a", "a".repeat(MIB + 1))), MULTIPART), ACCEPTED, "albSize"],
  ["multipart over 10 MiB", gzipped(multipart(file("a", "a".repeat(10 * MIB))), MULTIPART), problem(413, /10485760/)],
  ["100 parts", discard(parts(100), MULTIPART), ACCEPTED],
  ["101 parts", discard(parts(101), MULTIPART), problem(413, /parts.*100/)],
  ["128 levels", discard(nested(128)), ACCEPTED],
  ["129 levels", discard(nested(129)), problem(400, /nested.*128/)],
  ["100,000 levels", discard(nested(100_000)), problem(400, /nested.*128/)],
  ["brackets in a string are no levels", discard(`"\\"${"[".repeat(200)}"`), ACCEPTED],
  ["1,000 query keys", get(`/input/query-size?${keys(1000)}`), ok(1000)],
  ["1,001 query keys", get(`/input/query-size?${keys(1001)}`), problem(400, /query.*1000/)],
  ["1,000 form keys", discard(keys(1000), FORM), ACCEPTED],
  ["1,001 form keys", discard(keys(1001), FORM), problem(400, /form.*1000/)],
  ["100 issues of 500", post("/bodies/numbers", JSON.stringify(times(500, String))), problem(400, /limit of 100 issues/, { issues: times(100, (at) => `body ${at}`) })],
];

import { createHash } from "node:crypto";
import { type Expected, get, ok, problem, type Row, send } from "./case.js";

const DIGITS = "0123456789";
const tagOf = (text: string) => `"${createHash("sha256").update(text).digest("base64").slice(0, 24)}"`;
const [DATA, FILE] = [tagOf('{"name":"é"}'), tagOf(DIGITS)];

const held = (tags: string) => ({ "If-None-Match": tags });
const unchanged = (etag: string, more?: Expected["headers"]): Expected => ({
  status: 304,
  body: "",
  headers: { etag, "content-type": null, ...more },
});
const whole = (headers?: Expected["headers"]): Expected => ({
  status: 200,
  body: DIGITS,
  headers: { "content-range": null, ...headers },
});
const part = (first: number, last: number, headers?: Expected["headers"]): Expected => ({
  status: 206,
  body: DIGITS.slice(first, last + 1),
  headers: { "content-range": `bytes ${first}-${last}/10`, "accept-ranges": "bytes", ...headers },
});
const outside = (size: number, headers?: Expected["headers"]): Expected =>
  problem(416, `The range lies outside the ${size} bytes of the content.`, {
    headers: { "content-range": `bytes */${size}`, "content-disposition": null, etag: null, ...headers },
  });

const failed = (header: string, headers?: Expected["headers"]): Expected =>
  problem(412, `The content does not meet ${header}.`, {
    headers: { "content-range": null, "content-disposition": null, etag: null, ...headers },
  });

const [BEFORE, MODIFIED, AFTER] = [36, 37, 38].map((second) => `Sun, 06 Nov 1994 08:49:${second} GMT`) as [
  string,
  string,
  string,
];
const V2 = '"v2"';

/** Each is sent with a range, to a file whose validators are `V2` and `MODIFIED`. */
// prettier-ignore
const CONDITIONS: [Record<string, string>, Expected][] = [
  ...[V2, `"v1", ${V2}`, "*"].map((tags): [Record<string, string>, Expected] => [{ "If-Match": tags }, part(2, 4)]),
  [{ "If-Match": '"v1"' }, failed("If-Match", { vary: /Accept/ })],
  [{ "If-Match": `W/${V2}` }, failed("If-Match")],
  [{ "If-Unmodified-Since": MODIFIED }, part(2, 4)],
  [{ "If-Unmodified-Since": BEFORE }, failed("If-Unmodified-Since")],
  [{ "If-Unmodified-Since": "Sunday, 06-Nov-94 08:49:36 GMT" }, failed("If-Unmodified-Since")],
  [{ "If-Unmodified-Since": "Sun Nov  6 08:49:36 1994" }, failed("If-Unmodified-Since")],
  [{ "If-Unmodified-Since": "1990" }, part(2, 4)],
  [{ "If-None-Match": V2 }, unchanged(V2)],
  [{ "If-Modified-Since": MODIFIED }, unchanged(V2, { vary: /Accept/ })],
  [{ "If-Modified-Since": AFTER }, unchanged(V2)],
  [{ "If-Modified-Since": "Sunday, 06-Nov-94 08:49:37 GMT" }, unchanged(V2)],
  [{ "If-Modified-Since": "Sun Nov  6 08:49:37 1994" }, unchanged(V2)],
  [{ "If-Modified-Since": BEFORE }, part(2, 4)],
  [{ "If-Modified-Since": "2030-01-01" }, part(2, 4)],
  [{ "If-Modified-Since": `${AFTER}, ${AFTER}` }, part(2, 4)],
  [{ "If-Range": AFTER }, whole()],
  // A tag overrules a date; a 412 comes before a 304, and both before If-Range.
  [{ "If-Match": V2, "If-Unmodified-Since": BEFORE }, part(2, 4)],
  [{ "If-None-Match": '"v1"', "If-Modified-Since": AFTER }, part(2, 4)],
  [{ "If-None-Match": V2, "If-Modified-Since": BEFORE }, unchanged(V2)],
  [{ "If-Match": '"v1"', "If-None-Match": V2 }, failed("If-Match")],
  [{ "If-Unmodified-Since": BEFORE, "If-None-Match": V2 }, failed("If-Unmodified-Since")],
  [{ "If-Match": '"v1"', "If-Range": '"v1"' }, failed("If-Match")],
  [{ "If-Match": V2, "If-Range": '"v1"' }, whole()],
];

// prettier-ignore
export const caching: Row[] = [
  ["data gets a tag", get("/tagged/data"), ok({ name: "é" }, { headers: { etag: DATA } })],
  ["HEAD gets the same tag", send("HEAD", "/tagged/data"), { status: 200, body: "", headers: { etag: DATA, "content-length": "13" } }],
  ...[DATA, `W/${DATA}`, `"a", W/"b",${DATA}`, "*"].map((tags): Row => [`If-None-Match: ${tags}`, get("/tagged/data", held(tags)), unchanged(DATA, { vary: /Accept/ })]),
  ["HEAD of what the client has", send("HEAD", "/tagged/data", held(DATA)), unchanged(DATA)],
  ["another tag", get("/tagged/data", held('"a"')), ok({ name: "é" })],
  ["POST gets no tag and no 304", send("POST", "/tagged/data", held("*")), ok({ name: "é" }, { headers: { etag: null } })],
  ["nor does another status", get("/tagged/accepted", held("*")), { status: 202, headers: { etag: null } }],
  ["the tag is of what outer middleware sends", get("/tagged/enveloped"), ok({ data: { name: "é" } }, { headers: { etag: tagOf('{"data":{"name":"é"}}') } })],
  ["a small Blob gets a tag", get("/tagged/blob", held(FILE)), unchanged(FILE)],
  ["a stream gets none", get("/tagged/stream"), whole({ etag: null })],
  ["a handler's own tag is honoured", get("/tagged/own", held('"a,b"')), unchanged('W/"a,b"')],
  ["a 304 comes before a range", get("/tagged/download", { ...held(FILE), Range: "bytes=20-" }), unchanged(FILE)],
  ["a part has the tag of the whole", get("/tagged/download", { Range: "bytes=2-4", "If-Range": FILE }), part(2, 4, { etag: FILE })],
  ["If-Range with another tag", get("/tagged/download", { Range: "bytes=2-4", "If-Range": '"a"' }), whole()],

  ...["blob", "download"].flatMap((route): Row[] => {
    const ranged = (range: string, expected: Expected): Row => [`${range} of a ${route}`, get(`/ranged/${route}`, { Range: range }), expected];
    return [
      [`a ${route} offers ranges`, get(`/ranged/${route}`), whole({ "accept-ranges": "bytes" })],
      [`HEAD of a ${route} ignores one`, send("HEAD", `/ranged/${route}`, { Range: "bytes=0-1" }), { ...whole({ "accept-ranges": "bytes", "content-length": "10" }), body: "" }],
      ranged("bytes=0-0", part(0, 0)),
      ranged("bytes=7-", part(7, 9)),
      ranged("bytes=-3", part(7, 9)),
      ranged("bytes=-30", part(0, 9)),
      ranged("bytes=8-99999999999999999999", part(8, 9)),
      ranged("bytes=10-", outside(10)),
      ranged("bytes=-0", outside(10)),
      ...["bytes=0-1,4-5", "bytes=5-2", "bytes=-", "lines=0-1"].map((range) => ranged(range, whole())),
    ];
  }),
  ["a part of a Blob has its type and length", get("/ranged/blob", { Range: "bytes=2-4" }), part(2, 4, { "content-type": "image/png", "content-length": "3" })],
  ["a 416 keeps middleware's headers", get("/ranged/download", { Range: "bytes=10-" }), outside(10, { vary: /Accept/ })],
  ["If-Range with the date", get("/ranged/download", { Range: "bytes=2-4", "If-Range": new Date(0).toUTCString() }), part(2, 4)],
  ["If-Range with a weak tag", get("/ranged/download", { Range: "bytes=2-4", "If-Range": 'W/"1"' }), whole()],
  ["If-Range where there is no validator", get("/ranged/blob", { Range: "bytes=2-4", "If-Range": '"1"' }), whole()],
  ...CONDITIONS.map(([headers, expected]): Row => [`a range on condition of ${JSON.stringify(headers)}`, get("/ranged/versioned", { ...headers, Range: "bytes=2-4" }), expected]),
  ...["data", "response"].flatMap((kind): Row[] => [
    [`${kind} on condition of a date`, get(`/ranged/versioned-${kind}`, { "If-Modified-Since": MODIFIED }), unchanged(V2)],
    [`${kind} on condition of another tag`, get(`/ranged/versioned-${kind}`, { "If-Match": '"v1"' }), failed("If-Match")],
  ]),
  ["HEAD on condition of another tag", send("HEAD", "/ranged/versioned", { "If-Match": '"v1"' }), { status: 412, body: "" }],
  ["a range past the end on condition of another tag", get("/ranged/versioned", { "If-Match": '"v1"', Range: "bytes=20-" }), failed("If-Match")],
  ["a computed tag on condition of itself", get("/tagged/data", { "If-Match": DATA }), ok({ name: "é" })],
  ["a computed tag on condition of another", get("/tagged/data", { "If-Match": FILE }), failed("If-Match")],
  ["a weak tag on condition of itself", get("/ranged/download", { "If-Match": 'W/"1"' }), failed("If-Match")],
  ["a file with no tag, on condition of one", get("/ranged/blob", { "If-Match": V2, Range: "bytes=2-4" }), failed("If-Match")],
  ["a file with no date, on condition of one", get("/ranged/blob", { "If-Unmodified-Since": BEFORE, "If-Modified-Since": AFTER }), whole()],
  ["a POST that has run is not refused on condition of a tag", send("POST", "/ranged/versioned", { "If-Match": '"v1"' }), whole()],
  ["POST ignores a range", send("POST", "/ranged/blob", { Range: "bytes=2-4" }), whole()],
  ["the start of an empty file", get("/ranged/empty", { Range: "bytes=0-" }), outside(0)],
  ["the end of an empty file", get("/ranged/empty", { Range: "bytes=-1" }), { status: 200, body: "" }],
  ["a stream has no ranges", get("/ranged/stream", { Range: "bytes=2-4" }), whole({ "accept-ranges": null })],
  ["ranges can be turned off", get("/ranged/off", { Range: "bytes=2-4" }), whole({ "accept-ranges": "none" })],
];

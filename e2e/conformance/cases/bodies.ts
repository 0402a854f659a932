import { gzipSync } from "node:zlib";
import { invalid, ok, post, problem, type Row, send } from "./case.js";
import { BYTES, field, file, FORM, GZIP, hex, multipart, MULTIPART } from "./content.js";

const NOTE = '{"text":"a"}';
const BAD_JSON = problem(400, /not valid JSON/);
const PATCH = "application/json-patch+json";
const upload = (...parts: Buffer[]) => post("/bodies/upload", multipart(...parts), MULTIPART);

// prettier-ignore
export const bodies: Row[] = [
  ["JSON", post("/bodies/note", NOTE), ok({ text: "a" })],
  ["a +json type", post("/bodies/note", NOTE, "application/vnd.api+json"), ok({ text: "a" })],
  ["a type in any case, with parameters", post("/bodies/note", NOTE, 'Application/JSON; v=1; Charset="UTF-8"'), ok({ text: "a" })],
  ["a chunked body", { ...post("/bodies/note", NOTE), chunked: true }, ok({ text: "a" })],
  ["JSON is parsed without a schema", post("/bodies/undeclared", "[1]"), ok({ body: [1] })],
  ...[0, false, "", null].map((body): Row => [`${JSON.stringify(body)} is a body`, post("/bodies/undeclared", JSON.stringify(body)), ok({ body })]),
  ["other types are left unread without a schema", post("/bodies/undeclared", "a=1", FORM), ok({})],
  ["an empty body is undefined", post("/bodies/undeclared", ""), ok({})],
  ["an empty body fails a schema", post("/bodies/note", ""), invalid("body")],
  ["an optional body may be left out", send("POST", "/bodies/optional"), ok({})],
  ["an undeclared type", post("/bodies/note", NOTE, "text/plain"), problem(415, /text\/plain.*application\/json/)],
  ["an undeclared type in chunks", { ...post("/bodies/note", NOTE, "text/plain"), chunked: true }, problem(415, /text\/plain/)],
  ["a body with no type", post("/bodies/note", NOTE, null), problem(415, /Content-Type/)],
  ["a type that is nonsense", post("/bodies/note", NOTE, ';;="'), problem(415, /Content-Type/)],
  ["JSON cut short", post("/bodies/note", '{"text":'), BAD_JSON],
  ["JSON with a trailing comma", post("/bodies/undeclared", "[1,]"), BAD_JSON],
  ["JSON with more after it", post("/bodies/undeclared", "{}{}"), BAD_JSON],
  ["JSON with keys named like a prototype", post("/bodies/note", '{"text":"a","__proto__":{"x":1},"constructor":{"prototype":{"x":1}}}'), ok({ text: "a" })],
  ["a field cannot come from __proto__", post("/bodies/note", '{"__proto__":{"text":"a"}}'), invalid("body text")],

  ["one route takes JSON", post("/bodies/signup", '{"text":"a","age":3}'), ok({ text: "a", age: 3 })],
  ["and a form, converted", post("/bodies/signup", "text=1+%2B+1&age=3&agreed=true&tag=x", FORM), ok({ text: "1 + 1", age: 3, agreed: true, tag: ["x"] })],
  ["and multipart, converted", post("/bodies/signup", multipart(field("text", "a"), field("age", "3")), MULTIPART), ok({ text: "a", age: 3 })],
  ["and names them all to any other type", post("/bodies/signup", "<a/>", "text/xml"), problem(415, /json.*urlencoded.*multipart/)],
  ["a repeated form key", post("/bodies/signup", "text=a&tag=x&tag=y", FORM), ok({ text: "a", tag: ["x", "y"] })],
  ["form text that does not convert", post("/bodies/signup", "text=a&age=old", FORM), invalid("body age")],
  ["form keys named like a prototype", post("/bodies/signup", "text=a&__proto__[x]=1&__proto__=2&__proto__=3", FORM), ok({ text: "a" })],

  ["a file keeps its name, type and bytes", upload(field("count", "1"), file("a.png", hex("00ff0d0a2d2d"), "image/png")), ok({ count: 1, file: [["a.png", "image/png", "00ff0d0a2d2d"]] })],
  ["several files, one of them empty", upload(file("a.png", "a", "image/png"), file("b.png", "", "image/png")), ok({ file: [["a.png", "image/png", "61"], ["b.png", "image/png", ""]] })],
  ["a text file keeps its type", upload(file("a.txt", "a")), ok({ file: [["a.txt", "text/plain", "61"]] })],
  ["a file name in another script", upload(file("отчёт 日.png", "a", "image/png")), ok({ file: [["отчёт 日.png", "image/png", "61"]] })],
  ["a file name loses its folders", upload(file("../../a.png", "a", "image/png")), ok({ file: [["a.png", "image/png", "61"]] })],
  ["text where a file is wanted", upload(field("file", "a")), invalid("body file.0")],
  ["a part named like a prototype", post("/bodies/signup", multipart(field("__proto__", "x"), field("text", "a")), MULTIPART), ok({ text: "a" })],
  ["multipart without a boundary", post("/bodies/upload", multipart(file("a", "a")), "multipart/form-data"), problem(400, /boundary/)],
  ["multipart with another boundary", post("/bodies/upload", multipart(file("a", "a")), `${MULTIPART}2`), problem(400, /boundary/)],
  ["multipart cut short", post("/bodies/upload", multipart(file("a", "a")).subarray(0, -8), MULTIPART), problem(400, /closing boundary/)],
  ["a part with no name", upload(Buffer.from("X-Other: 1\r\n\r\na")), problem(400, /no name/)],

  ["text", post("/bodies/text", "a\r\nб\n", "text/plain"), ok("a\r\nб\n")],
  ["bytes", post("/bodies/bytes", hex("fffe0080"), BYTES), ok("fffe0080")],
  ["a custom parser", post("/bodies/text", "a,b\r\n1,2", "text/csv"), ok([["a", "b"], ["1", "2"]])],
  ["a custom parser that throws", post("/bodies/text", '"a"', "text/csv"), problem(400, /quotes are not supported/)],
  ["the raw body beside the parsed one", post("/bodies/webhook", '[ "é" ]'), ok({ raw: "5b2022c3a922205d", body: ["é"] })],
  ["the raw body of an unread type", post("/bodies/webhook", hex("00ff"), "image/png"), ok({ raw: "00ff" })],
  ["the raw body is not inflated", post("/bodies/webhook", gzipSync("1"), undefined, GZIP), ok({ raw: gzipSync("1").toString("hex"), body: 1 })],
];

const patch = (...operations: unknown[]) => ({ ...post("/patch", JSON.stringify(operations), PATCH), method: "PATCH" });

// prettier-ignore
export const patches: Row[] = [
  ["operations apply in order", patch({ op: "replace", path: "/title", value: "b" }, { op: "add", path: "/tags/-", value: "y" }), ok({ title: "b", tags: ["x", "y"] })],
  ["the original is untouched", patch(), ok({ title: "a", tags: ["x"] })],
  ["a failed test", patch({ op: "remove", path: "/tags" }, { op: "test", path: "/title", value: "z" }), problem(409, /title/)],
  ["a path that is not there", patch({ op: "remove", path: "/missing" }), problem(422, /missing/)],
  ["an unknown operation", patch({ op: "merge", path: "/title" }), invalid("body 0.op")],
  ["a path into the prototype", patch({ op: "add", path: "/constructor/prototype/x", value: 1 }), problem(422, /constructor/)],
  ["a result that fails the schema", patch({ op: "replace", path: "/title", value: 1 }), problem(422, /title/)],
];

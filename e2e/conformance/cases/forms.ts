import { get, ok, post, problem, type Row } from "./case.js";
import { BYTES, field, file, FORM, hex, latin1, multipart, MULTIPART } from "./content.js";

const JSON_TYPE = "application/json";
const query = (text: string) => get(`/forms?${text.replace(/[[\]]/g, encodeURIComponent)}`);
const form = (text: string) => post("/forms", text, FORM);
const parts = (...list: Buffer[]) => post("/forms", multipart(...list), MULTIPART);
const blob = (name: string, text: string) => field(`${name}"; filename="blob`, text, JSON_TYPE);
const refused = (path: string, detail: RegExp) => problem(400, detail, { issues: [path] });
const PNG = hex("89504e47");

// prettier-ignore
const SYNTAX: [name: string, text: string, fault: string][] = [
  ["a trailing comma", '{"a":1,}', '"}" at line 1, column 8'],
  ["a later line", '{\r\n  "a": 1\r\n  "b": 2\r\n}', '"\\"" at line 3, column 3'],
  ["a word", '{"a": undefined}', '"undefined" at line 1, column 7'],
  ["single quotes", "{'a':1}", `"'" at line 1, column 2`],
  ["a line break in a string", '["a\nb"]', '"\\n" at line 1, column 4'],
  ["a bad escape", '["C:\\Users"]', '"\\\\" at line 1, column 5'],
  ["a leading zero", "[01]", '"1" at line 1, column 3'],
  ["a second value", "{}\n🎉", '"🎉" at line 2, column 1'],
  ["an early end", '{"a":[1', "end at line 1, column 8"],
  ["only blanks", " \n", "end at line 2, column 1"],
  ["a long string", `["${"a\\n".repeat(100_000)}",]`, '"]" at line 1, column 300005'],
];

// prettier-ignore
export const forms: Row[] = [
  ["a list as axios sends it", query("tag[]=a&tag[]=b"), ok({ tag: ["a", "b"] }), "singleValue"],
  ["brackets that are not escaped", get("/forms?meta[a]=1&tag[]=a"), ok({ meta: { a: 1 }, tag: ["a"] })],
  ["a list of objects in a query", query("rows[1][id]=2&rows[0][id]=1"), ok({ rows: [{ id: 1 }, { id: 2 }] })],
  ["brackets in a form", form("tag%5B%5D=a&tag[]=b&rows[0][id]=1"), ok({ tag: ["a", "b"], rows: [{ id: 1 }] })],
  ["brackets in multipart", parts(field("tag[]", "a"), field("meta[a]", "1")), ok({ tag: ["a"], meta: { a: 1 } })],
  ["brackets on a plain field", query("age[gt]=1"), ok({})],
  ["brackets beside a plain field", query("age=2&age[size]=10"), ok({ age: 2 })],
  ["brackets into a prototype", query("meta[__proto__][a]=1&__proto__[age]=1"), ok({ meta: {} })],
  ["an empty list, as JSON", query("tag%3Ajson=[]"), ok({ tag: [] })],

  ["a blank number in a query", query("name=&age="), ok({ name: "" })],
  ["a blank number in a form", form("name=a&age="), ok({ name: "a" })],
  ["blanks in multipart", parts(field("age", ""), field("day", ""), field("file", "")), ok({})],
  ["a date in a local style", query("day=31/01/2026"), refused("query day", /Send an ISO 8601 date/)],
  ["a JSON number too long for a bigint", post("/forms", '{"big":12345678901234567890}'), refused("body big", /Send it as text/)],

  ["an object as JSON text", parts(field("meta", '{"a":1}'), field("rows", '[{"id":1}]', JSON_TYPE)), ok({ meta: { a: 1 }, rows: [{ id: 1 }] })],
  ["an object as a JSON Blob", parts(blob("meta", '{"a":1}'), blob("rows", '{"id":1}')), ok({ meta: { a: 1 }, rows: [{ id: 1 }] })],
  ["a Blob of broken JSON", parts(blob("meta", "{a}")), refused("body meta", /unexpected "a" at line 1, column 2/)],
  ["a JSON file stays a file", parts(blob("file", "{}")), ok({ file: ["blob", JSON_TYPE, 2] })],

  ["a binary part with no file name", parts(field("file", PNG, "image/png"), field("anything", PNG, BYTES)), ok({ file: ["", "image/png", 4], anything: ["", BYTES, 4] })],
  ["a text file with no file name", parts(field("file", "a,b", "text/csv")), ok({ file: ["", "text/csv", 3] })],
  ["text labelled as bytes", parts(field("name", "a", BYTES), field("age", "1", BYTES)), ok({ name: "a", age: 1 })],
  ...["a/..", "..", "a\\.", ".. "].map((name): Row => [`the file name "${name}"`, parts(file(name, "", "image/png")), ok({ file: ["", "image/png", 0] })]),
  ["a name that only begins with dots", parts(file("a/..b", "", "image/png")), ok({ file: ["..b", "image/png", 0] })],
  ["_charset_ in multipart, after the text", parts(field("name", latin1("Zoë")), field("_charset_", "windows-1252")), ok({ name: "Zoë" })],
  ["a part's charset outranks _charset_", parts(field("_charset_", "latin1"), field("name", "Zoë", "text/plain; charset=utf-8")), ok({ name: "Zoë" })],
  ["_charset_ in a form", form("name=%83A&_charset_=Shift_JIS"), ok({ name: "ア" })],
  ["an unknown _charset_", parts(field("_charset_", "klingon")), ok({})],

  ...SYNTAX.map(([name, text, fault]): Row => [`JSON with ${name}`, post("/forms", text), problem(400, `The body is not valid JSON: unexpected ${fault}.`)]),
];

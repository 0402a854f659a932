import { deflateSync, gzipSync } from "node:zlib";
import { ok, post, problem, type Row, type Sent } from "./case.js";
import { field, FORM, GZIP, hex, join, latin1, multipart, MULTIPART, utf16be, utf16le } from "./content.js";

const BOM = "\uFEFF";
const TEXT = "Zoë Привет 日本 مرحبا 🎉";
const JSON_TEXT = JSON.stringify({ text: TEXT });
const FORM_TEXT = `text=${encodeURIComponent(TEXT)}`;
const CLEAN = ok({ text: TEXT });

const typed = (type: string) => (body: string | Buffer, charset?: string, headers?: Sent["headers"]) =>
  post("/bodies/signup", body, charset ? `${type}; charset=${charset}` : type, headers);
const json = typed("application/json");
const form = typed(FORM);
const note = (bytes: Buffer) => join('{"text":"', bytes, '"}');

// prettier-ignore
export const encodings: Row[] = [
  ["JSON in several scripts", json(JSON_TEXT), CLEAN],
  ["JSON with escapes", json('{"text":"\\u00e9\\ud83c\\udf89"}'), ok({ text: "é🎉" })],
  ["JSON with CRLF and tabs", json(`{\r\n\t"text": "${TEXT}"\r\n}\r\n`), CLEAN],
  ["JSON with a UTF-8 mark", json(BOM + JSON_TEXT), CLEAN],
  ["JSON in UTF-16LE with a mark", json(utf16le(BOM + JSON_TEXT)), CLEAN, "textAsUtf8"],
  ["JSON in UTF-16BE with a mark", json(utf16be(BOM + JSON_TEXT)), CLEAN, "textAsUtf8"],
  ["JSON in declared UTF-16LE", json(utf16le(JSON_TEXT), "utf-16le"), CLEAN, "textAsUtf8"],
  ["ASCII JSON in declared UTF-16LE", json(utf16le('{"text":"a"}'), "utf-16le"), ok({ text: "a" })],
  ["a mark outranks the declared charset", json(utf16be(BOM + JSON_TEXT), "utf-8"), CLEAN, "textAsUtf8"],
  ["JSON in ISO-8859-1", json(note(latin1("Zoë")), "ISO-8859-1"), ok({ text: "Zoë" }), "textAsUtf8"],
  ["JSON in windows-1252", json(note(hex("809394")), "windows-1252"), ok({ text: "€“”" }), "textAsUtf8"],
  ["JSON in windows-1251", json(note(hex("cff0e8")), "windows-1251"), ok({ text: "При" }), "textAsUtf8"],
  ["JSON in Shift_JIS, with a backslash byte", json(note(hex("955c")), "Shift_JIS"), ok({ text: "表" }), "textAsUtf8"],
  ["JSON in GBK", json(note(hex("d6d0cec4")), "gbk"), ok({ text: "中文" }), "textAsUtf8"],
  ["ASCII JSON in a declared legacy charset", json('{"text":"a"}', "windows-1252"), ok({ text: "a" })],
  ["an undeclared legacy charset", json(note(latin1("Zoë"))), problem(400, /utf-8.*charset/i), "textAsUtf8"],
  ["bytes that are not UTF-8 are refused, even after a gateway has decoded them", json(note(latin1("Zoë"))), { status: 400, body: /not valid utf-8/ }],
  ["UTF-16 with no mark", json(utf16le('{"text":"a"}')), problem(400, /JSON|UTF-16/)],
  ["UTF-16 cut mid-character", json(utf16le(BOM + JSON_TEXT).subarray(0, -1)), problem(400, /utf-16/), "textAsUtf8"],
  ["an unknown charset", json('{"text":"a"}', "klingon"), problem(415, /klingon/), "textAsUtf8"],

  ["a form in several scripts", form(FORM_TEXT), CLEAN],
  ["a form with nothing escaped", form(`text=${TEXT}`), CLEAN],
  ["a form with a UTF-8 mark", form(BOM + FORM_TEXT), CLEAN],
  ["a form in UTF-16 with a mark", form(utf16le(BOM + FORM_TEXT)), CLEAN],
  ["a form in UTF-16 with no mark", form(utf16le(FORM_TEXT)), problem(400, /UTF-16/)],
  ["a form that ends with CRLF", form(`${FORM_TEXT}&age=3\r\n`), ok({ text: TEXT, age: 3 })],
  ["a form with escaped line breaks", form("text=a%0D%0Ab"), ok({ text: "a\r\nb" })],
  ["a form in ISO-8859-1", form("text=Zo%EB", "ISO-8859-1"), ok({ text: "Zoë" })],
  ["a form in Shift_JIS", form("text=%83A%95%5C", "Shift_JIS"), ok({ text: "ア表" })],
  ["a form in an undeclared legacy charset", form("text=Zo%EB"), problem(400, /charset/)],

  ["text with a UTF-8 mark", post("/bodies/text", BOM + TEXT, "text/plain"), ok(TEXT)],
  ["text in UTF-16 with a mark", post("/bodies/text", utf16le(BOM + TEXT), "text/plain"), ok(TEXT), "textAsUtf8"],
  ["a custom parser's text is decoded", post("/bodies/text", latin1("é,ü"), "text/csv; charset=latin1"), ok([["é", "ü"]]), "textAsUtf8"],
  ["a part in several scripts", post("/bodies/signup", multipart(field("text", TEXT)), MULTIPART), CLEAN],
  ["a part with its own charset", post("/bodies/signup", multipart(field("text", latin1("Zoë"), "text/plain; charset=latin1")), MULTIPART), ok({ text: "Zoë" })],
  ["a part in an undeclared legacy charset", post("/bodies/signup", multipart(field("text", latin1("Zoë"))), MULTIPART), problem(400, /charset/)],

  ["gzip", json(gzipSync(JSON_TEXT), undefined, GZIP), CLEAN],
  ["deflate", json(deflateSync(JSON_TEXT), undefined, { "Content-Encoding": "deflate" }), CLEAN],
  ["gzip around UTF-16", json(gzipSync(utf16le(BOM + JSON_TEXT)), undefined, GZIP), CLEAN],
  ["gzip around a form", form(gzipSync(FORM_TEXT), undefined, GZIP), CLEAN],
  ["the identity encoding", json(JSON_TEXT, undefined, { "Content-Encoding": "identity" }), CLEAN],
  ["gzip that is not", json(JSON_TEXT, undefined, GZIP), problem(400, /gzip/)],
  ["gzip cut short", json(gzipSync(JSON_TEXT).subarray(0, -12), undefined, GZIP), problem(400, /gzip/)],
  ["gzip without its checksum", json(gzipSync(JSON_TEXT).subarray(0, -8), undefined, GZIP), problem(400, /gzip/)],
  ["an unknown encoding", json(JSON_TEXT, undefined, { "Content-Encoding": "compress" }), problem(415, /compress/)],
];

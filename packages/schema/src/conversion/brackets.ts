import { report, type ConversionIssue } from "./issues.js";
import { isIndex, readKey, stepsOf, takesMembers, type SpelledKey } from "./keys.js";
import type { Fields } from "./members.js";
import type { Members, Place } from "./place.js";

/** The value of a key that ends with `:json`, yet to be parsed. */
export class JsonText {
  constructor(readonly text: string) {}
}

/** All that was sent under one run of brackets. Keys are kept in Maps, so none can reach a prototype. */
class Branch {
  readonly values: unknown[] = [];
  readonly named = new Map<string, Branch>();
  /** Under `[]`. The nth value of each key belongs to the nth of these. */
  readonly appended: Branch[] = [];
  /** How many values each key that leads through `[]` has. */
  readonly counts = new Set<number>();

  at(name: string): Branch {
    if (!this.named.has(name)) this.named.set(name, new Branch());
    return this.named.get(name)!;
  }

  add(steps: readonly string[], values: readonly unknown[], from = 0): void {
    const step = steps[from];
    if (step === undefined) for (const value of values) this.values.push(value);
    else if (step) this.at(step).add(steps, values, from + 1);
    else {
      this.counts.add(values.length);
      values.forEach((value, at) => (this.appended[at] ??= new Branch()).add(steps, [value], from + 1));
    }
  }
}

const UNCLEAR = "Give each item an index, as in a[0][b]: with [] it is not clear which values belong together";
const tooDeep = (depth: number): string => `The key is nested deeper than the limit of ${depth} levels`;

/** Makes the list or the object that a branch spells. Only the schema can tell which one `a[0]` belongs to. */
function build(branch: Branch, place: Place, refuse: (fault: string) => void): unknown {
  const { values, named, appended } = branch;
  if (!named.size && !appended.length) return values.length > 1 ? values : values[0];
  const inner = (child: Branch, members: Members | undefined, key: string): unknown =>
    build(child, members?.at(key) ?? place.unknown, refuse);

  if (place.kinds.size && !place.kinds.has("any") && !takesMembers(place)) refuse("Send one value, without brackets");
  if (branch.counts.size > 1) refuse(UNCLEAR);
  const keys = [...named.keys()];
  // By length and then by digits, since an index may be too long for a number.
  const indexes = keys.filter(isIndex).sort((a, b) => a.length - b.length || (a < b ? -1 : 1));
  const hasGaps = indexes.some((index, at) => index !== `${at}`);
  const mustBeList = place.list && !place.object;
  const mustBeObject = place.object && !place.list;

  if (mustBeObject || indexes.length < keys.length || (hasGaps && !mustBeList)) {
    if (mustBeList) refuse("Send a list, with an index or nothing between the brackets");
    else if (values.length || appended.length) refuse("Send an object, with a name between the brackets of each key");
    return Object.fromEntries([...named].map(([key, child]) => [key, inner(child, place.object, key)]));
  }
  // A form whose rows can be removed leaves gaps. They close up, unless position has a meaning.
  if (hasGaps && place.list!.names.length) refuse("Send every item of a tuple, from [0] on");
  const children = [...indexes.map((index) => named.get(index)!), ...appended];
  return [...values, ...children.map((child, at) => inner(child, place.list, `${values.length + at}`))];
}

function addKey(field: Branch, key: SpelledKey, sent: unknown, depth: number): string | undefined {
  const steps = stepsOf(key.brackets, depth);
  const values = [sent].flat();
  if (!steps) return "Close each bracket of the key, as in a[b][c]";
  if (steps.length >= depth) return tooDeep(depth);
  if (values.length > 1 && steps.indexOf("") !== steps.lastIndexOf("")) return UNCLEAR;
  const mark = (value: unknown): unknown => (key.isJson && typeof value === "string" ? new JsonText(value) : value);
  field.add(steps, values.map(mark));
  return undefined;
}

/**
 * Gathers keys such as `tag[]`, `filter[min]` and `rows[0][id]` into the fields that they fill. Where the brackets do
 * not fit a field, its keys stay as they were sent, and the schema treats them as it does any that it does not know.
 */
export function nestFields(flat: Fields, fields: Members, depth: number, issues: ConversionIssue[]): Fields {
  const keys = Object.keys(flat);
  if (!keys.some((key) => readKey(key, fields))) return flat;

  const root = new Branch();
  const faults = new Map<string, string>();
  const names = keys.map((key) => {
    const spelled = readKey(key, fields) ?? { name: key, brackets: "", isJson: false };
    const fault = addKey(root.at(spelled.name), spelled, flat[key], depth);
    if (fault) faults.set(spelled.name, fault);
    return spelled.name;
  });
  const built = Array.from(root.named, ([name, tree]) => {
    const refuse = (fault: string): void => {
      if (!faults.has(name)) faults.set(name, fault);
    };
    return [name, build(tree, fields.at(name), refuse)] as const;
  });
  for (const [name, message] of faults) {
    const place = fields.at(name);
    const isHint = message !== tooDeep(depth) || !takesMembers(place);
    // A client chooses the names in a record, so those stay out of the log.
    const field = fields.names.includes(name) ? `"${name}"` : "a field";
    const warning = `has keys with brackets that do not fit ${field}, so they did not fill it. ${message}.`;
    report(issues, place, { message, path: [name], explains: true, isHint, warning });
  }
  return Object.fromEntries([
    ...built.filter(([name]) => !faults.has(name)),
    ...keys.flatMap((key, at) => (faults.has(names[at]!) ? [[key, flat[key]] as const] : [])),
  ]);
}

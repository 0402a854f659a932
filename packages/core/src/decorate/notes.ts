/**
 * Where decorators write things down, in either dialect. A standard decorator is not shown its class, only
 * the class's metadata object; a legacy one is shown the class or its prototype. Both keep their notes
 * under a registered symbol, so that two loaded copies of a package read the same ones.
 */

// tsc gives a standard decorator no `context.metadata` unless this symbol exists before the class does.
const METADATA = ((Symbol as { metadata?: symbol }).metadata ??= Symbol.for("Symbol.metadata"));

type Holder = Record<symbol, unknown>;

/** Where a decorator was put: on which class, and on which member. */
export interface Placement {
  /** Stands for the class being defined; pass it to `ownNotes`. */
  holder: object;
  /** The member's name; undefined on a class or a constructor parameter. */
  member: string | symbol | undefined;
  isStatic: boolean;
}

/** Throws if a decorator was called as a withdrawn draft of the standard has it: with one descriptor, in place of its target. */
export function requireDialect(target: unknown, context: unknown): void {
  if (context === undefined && (target as Holder | undefined)?.[Symbol.toStringTag] === "Descriptor")
    throw new TypeError(
      'This compiler calls decorators in an outdated form. Set "experimentalDecorators": true in tsconfig.json.',
    );
}

/** Reads a decorator's first two arguments, whichever dialect called it. */
export function placementOf(target: unknown, context: unknown): Placement {
  requireDialect(target, context);
  if (typeof context === "object") {
    const { kind, metadata, name, static: isStatic } = context as ClassMemberDecoratorContext;
    const onClass = (kind as string) === "class";
    return { holder: metadata as object, member: onClass ? undefined : name, isStatic };
  }
  const onClass = typeof target === "function";
  return {
    holder: onClass ? target : (target as object).constructor,
    member: context as string | symbol | undefined,
    isStatic: onClass && context !== undefined,
  };
}

const own = (holder: unknown, key: symbol): unknown =>
  holder && Object.hasOwn(holder, key) ? (holder as Holder)[key] : undefined;

/** The notes of one class under `key`, to be added to. A subclass never shares its base's list. */
export function ownNotes<Note>(holder: object, key: symbol): Note[] {
  return (own(holder, key) ?? ((holder as Holder)[key] = [])) as Note[];
}

/** The notes under `key` of a class and its bases: one list for each class that has any, base first. */
export function inheritedNotes<Note>(target: object, key: symbol): Note[][] {
  const lists: Note[][] = [];
  for (let at: object | null = target; at; at = Object.getPrototypeOf(at) as object | null) {
    const notes = own(own(at, METADATA), key) ?? own(at, key);
    if (notes) lists.unshift(notes as Note[]);
  }
  return lists;
}

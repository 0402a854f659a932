// class-transformer's `@Type` calls it.
import "reflect-metadata";
import type { Schema } from "@di-http/http";
import { plainToInstance, type ClassConstructor } from "class-transformer";
// @ts-expect-error: class-transformer ships no types for the one place that knows what `@Type` said.
import { defaultMetadataStorage } from "class-transformer/cjs/storage.js";
import { validate, type ValidationError } from "class-validator";
import { validationMetadatasToSchemas } from "class-validator-jsonschema";

interface Issue {
  message: string;
  path: (string | number)[];
}

function issuesOf(errors: ValidationError[], above: Issue["path"] = []): Issue[] {
  return errors.flatMap(({ property, constraints = {}, children = [] }) => {
    const path = [...above, property];
    return [...Object.values(constraints).map((message) => ({ message, path })), ...issuesOf(children, path)];
  });
}

interface Outcome {
  value?: unknown;
  issues: Issue[];
}

async function checkOne(type: ClassConstructor<object>, given: unknown, path: Issue["path"] = []): Promise<Outcome> {
  if (typeof given !== "object" || !given || Array.isArray(given))
    return { issues: [{ message: "Expected an object", path }] };
  const value = plainToInstance(type, given);
  return { value, issues: issuesOf(await validate(value, { whitelist: true }), path) };
}

async function checkList(type: ClassConstructor<object>, given: unknown): Promise<Outcome> {
  if (!Array.isArray(given)) return { issues: [{ message: "Expected a list", path: [] }] };
  const outcomes = await Promise.all(given.map((item, at) => checkOne(type, item, [at])));
  return { value: outcomes.map(({ value }) => value), issues: outcomes.flatMap(({ issues }) => issues) };
}

/** A class with class-validator's decorators as a schema. It gives an instance, without the fields that have no decorator. */
export function dto<T extends object>(type: ClassConstructor<T>): Schema<T>;
/** `dto([Class])` is a list of them. */
export function dto<T extends object>(list: readonly [ClassConstructor<T>]): Schema<T[]>;
export function dto(given: ClassConstructor<object> | readonly [ClassConstructor<object>]): Schema {
  const isList = Array.isArray(given);
  const [type, ...others] = [given].flat();
  if (typeof type !== "function" || others.length) throw new TypeError("Write dto(Class), or dto([Class]) for a list.");

  // The JSON Schema is what converts a query's text, and what the OpenAPI document shows.
  const one = { $ref: `#/$defs/${type.name}` };
  const describe = (): object => ({
    ...(isList ? { type: "array", items: one } : one),
    $defs: validationMetadatasToSchemas({
      refPointerPrefix: "#/$defs/",
      classTransformerMetadataStorage: defaultMetadataStorage,
    }),
  });
  const standard = {
    version: 1,
    vendor: "class-validator",
    jsonSchema: { input: describe, output: describe },
    async validate(input: unknown) {
      const { value, issues } = await (isList ? checkList : checkOne)(type, input);
      return issues.length ? { issues } : { value };
    },
  };
  return { "~standard": standard };
}

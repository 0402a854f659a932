// A contract's client under TanStack Query, which wants a promise that gives the data or rejects.
import { ProblemError } from "@di-http/contract";
import type { QueryFunctionContext } from "@tanstack/query-core";

type Result = { data?: unknown; error?: Error | undefined };
type DataOf<Answer extends Result> = Extract<Answer, { error?: undefined }>["data"];

/** The data of a call. A problem is thrown, so that it becomes the `error` of a query or a mutation. */
export async function dataOf<Answer extends Result>(call: Promise<Answer>): Promise<DataOf<Answer>> {
  const { data, error } = await call;
  if (error) throw error;
  return data;
}

/** JSON, with which TanStack compares keys, refuses a bigint and makes `{}` of every Set and Map. */
function hashable(_key: string, value: unknown): unknown {
  if (typeof value === "bigint") return `${value}`;
  return value instanceof Set || value instanceof Map ? [...value] : value;
}

/** Options for `useQuery` or `fetchQuery`. The key is `name` and then the input, and cancelling aborts the request. */
export function queryOf<Input extends { signal?: AbortSignal | undefined } | undefined, Answer extends Result>(
  name: string,
  endpoint: (input: Input) => Promise<Answer>,
  input: NoInfer<Input> & object,
) {
  return {
    queryKey: [name, JSON.parse(JSON.stringify(input, hashable)) as unknown],
    queryFn: ({ signal }: Pick<QueryFunctionContext, "signal">) => dataOf(endpoint({ ...input, signal })),
    // To ask again would not change a refusal.
    retry: (failures: number, error: Error) => failures < 3 && !(error instanceof ProblemError && error.status < 500),
  };
}

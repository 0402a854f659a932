/** How a run ended, and so what its back end must do with the message. */
export type Outcome =
  | { readonly kind: "done" }
  | { readonly kind: "retry"; readonly error: unknown; readonly delay: number }
  | { readonly kind: "failed"; readonly error: unknown }
  /** Cut off by a shutdown, which is no fault of the job's. */
  | { readonly kind: "interrupted" };

export const DONE: Outcome = { kind: "done" };
export const INTERRUPTED: Outcome = { kind: "interrupted" };

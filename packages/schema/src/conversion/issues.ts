import type { SchemaIssue } from "../standard.js";
import type { Place } from "./place.js";

/** Something that would not convert. The schema will mostly have an issue of its own at that path. */
export interface ConversionIssue extends SchemaIssue {
  /** It names a cause that the schema cannot know, so it is worth adding to the schema's words. */
  readonly explains?: boolean;
  /** It is no fault unless the schema finds one there: the schema may coerce the value rightly. */
  readonly isHint?: boolean;
  /** For the log, if the schema finds no fault. It follows the name of a part, such as "The query". */
  readonly warning?: string;
}

/** The schema reports most of them again, so a few thousand are more than any answer shows. */
const MAX_ISSUES = 2000;

/** Adds an issue about the value at `place`. Each container on the way out puts its key before the path. */
export function report(issues: ConversionIssue[], place: Place, issue: ConversionIssue): void {
  if (!place.catches && issues.length < MAX_ISSUES) issues.push({ ...issue, path: [...(issue.path ?? [])] });
}

export const SEND_ISO_DATE: ConversionIssue = {
  message: "Send an ISO 8601 date, such as 2026-01-31 or 2026-01-31T10:00:00Z",
  explains: true,
};

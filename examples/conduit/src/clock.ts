import { Injectable } from "@di-http/core";

/** The time, as a dependency, so that a test can set it. */
@Injectable()
export class Clock {
  now(): Date {
    return new Date();
  }
}

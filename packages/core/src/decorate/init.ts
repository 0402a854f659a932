import { warnOfExtra } from "../options.js";
import { methodPlacement, type MethodDecoratorFor } from "./member.js";

/**
 * Calls a method once the instance is built, before anything receives it. If the method is async, dependants wait
 * for it. Several run one after another, a base class's first.
 */
export function Init(...none: []): MethodDecoratorFor<() => unknown> {
  warnOfExtra("@Init", none, " Write @Init().");
  return (target: unknown, context: unknown, descriptor?: PropertyDescriptor): void => {
    const placement = methodPlacement("@Init()", target, context, descriptor);
    placement.hook((hooks) => hooks.init.push((instance) => placement.call(instance)));
  };
}

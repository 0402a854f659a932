/** Whether `path` is `prefix` or lies beneath it, whole segments only. */
export function isUnder(path: string, prefix: string): boolean {
  return `${path}/`.startsWith(prefix === "/" ? prefix : `${prefix}/`);
}

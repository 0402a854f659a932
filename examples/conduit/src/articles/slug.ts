/** A title's words, in any script, then a random ending that keeps equal titles apart. */
export function slugOf(title: string): string {
  const words =
    title
      .slice(0, 80)
      .toLowerCase()
      .match(/[\p{L}\p{M}\p{N}]+/gu) ?? [];
  return [...words, crypto.randomUUID().slice(0, 8)].join("-");
}

import type { ReceivedEvent } from "./types.js";

/**
 * The events of a stream as the HTML standard reads them, each with its data as `read` makes it. Leaving the loop closes
 * the connection.
 * An event's `id` holds for later events until the server sends another.
 */
export async function* eventsOf(body: ReadableStream, read: (text: string) => unknown): AsyncGenerator<ReceivedEvent> {
  const reader = body.pipeThrough(new TextDecoderStream()).getReader();
  let [unfinished, endedInCr, data] = ["", false, [] as string[]];
  const fields: Omit<ReceivedEvent, "data"> = {};
  try {
    for (let next; !(next = await reader.read()).done;) {
      // A CR ends its line at once, so an LF that opens the next chunk is the other half of that ending.
      const lines = (endedInCr ? next.value.replace(/^\n/, "") : next.value).split(/\r\n?|\n/);
      endedInCr = next.value.endsWith("\r");
      lines[0] = unfinished + lines[0];
      unfinished = lines.pop()!;
      for (const line of lines) {
        const [, name, value = ""] = /^([^:]*):? ?(.*)/s.exec(line)!;
        if (name === "data") data.push(value);
        else if (name === "event" || (name === "id" && !value.includes("\0"))) fields[name] = value;
        if (line) continue;
        if (data.length) yield { ...fields, data: read(data.join("\n")) };
        // An id holds until the next id.
        delete fields.event;
        data = [];
      }
    }
  } finally {
    await reader.cancel();
  }
}

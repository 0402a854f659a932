// Builds request bodies.

export const FORM = "application/x-www-form-urlencoded";
export const MULTIPART = "multipart/form-data; boundary=frontier";
export const BYTES = "application/octet-stream";
export const GZIP = { "Content-Encoding": "gzip" };

export const join = (...pieces: (string | Buffer)[]): Buffer =>
  Buffer.concat(pieces.map((piece) => Buffer.from(piece)));
export const hex = (digits: string): Buffer => Buffer.from(digits, "hex");
export const latin1 = (text: string): Buffer => Buffer.from(text, "latin1");
export const utf16le = (text: string): Buffer => Buffer.from(text, "utf16le");
export const utf16be = (text: string): Buffer => utf16le(text).swap16();

export function field(name: string, value: string | Buffer, type?: string): Buffer {
  const head = `Content-Disposition: form-data; name="${name}"\r\n${type ? `Content-Type: ${type}\r\n` : ""}`;
  return join(head, "\r\n", value);
}

export function file(fileName: string, content: string | Buffer, type = "text/plain"): Buffer {
  return field(`file"; filename="${fileName}`, content, type);
}

export function multipart(...parts: Buffer[]): Buffer {
  return join(...parts.flatMap((part) => ["--frontier\r\n", part, "\r\n"]), "--frontier--\r\n");
}

// The one place that turns what a user names into bytes.
import type { Check } from "../core/check.ts";
import { describe } from "../core/format.ts";
import { bytesOf, concatenate } from "./bytes.ts";
import { InputFile } from "./input_file.ts";
import { MAX_BYTES, MAX_COMPRESSION_RATIO } from "./limits.ts";

/** A file to read: a path, a URL (`file:`, `http:`, `https:`, `data:` or `blob:`) or its bytes, gzipped or not. */
export type Source = string | URL | Uint8Array | ArrayBuffer;

/** A path, or a URL whether it was given as one or as text. */
export function toLocation(check: Check, name: string, value: string | URL): string | URL {
  if (value instanceof URL) return value;
  if (value === "") throw check.rangeError(`${name} must name a file: it is empty`);
  if (/[\r\n\0]/.test(value)) {
    throw check.typeError(
      `${name} must name a file, not hold its text (pass contents as bytes): it is ${describe(value)}`,
    );
  }
  if (!/^((https?|file):\/|(data|blob):)/i.test(value)) return value;
  if (!URL.canParse(value)) throw check.rangeError(`${name} must be a valid URL: it is ${describe(value)}`);
  return new URL(value);
}

/** A location as errors show it. The password and query of a URL may be secret, so they are left out. */
export function nameOf(location: string | URL): string {
  if (typeof location === "string") return `"${location}"`;
  if (location.protocol === "data:") return "the data: URL";
  return `"${location.protocol}//${location.host}${location.pathname}"`;
}

/** The same kind of error as the system's, so that `Deno.errors.NotFound` can be caught, in our words. */
export function reworded(cause: unknown, message: (problem: string) => string): Error {
  const kind = Object.values(Deno.errors).find((type) => cause instanceof type) ?? Error;
  const problem = kind === Deno.errors.NotFound
    ? "there is no such file or folder"
    : kind === Deno.errors.IsADirectory
    ? "it is a folder"
    : `access to it failed: ${(cause as Error).message}`;
  return new kind(message(problem), { cause });
}

/** Reads to the end, or to the limit: the length of a download or a pipe is not known beforehand. */
async function collect(file: InputFile, stream: ReadableStream<Uint8Array> | null): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  let length = 0;
  for await (const chunk of stream ?? []) {
    chunks.push(chunk);
    length += chunk.length;
    if (length > MAX_BYTES) throw file.tooLarge("bytes", MAX_BYTES);
  }
  return concatenate(chunks);
}

async function download(file: InputFile, url: URL): Promise<Uint8Array> {
  const response = await fetch(url), length = Number(response.headers.get("content-length"));
  if (response.ok && !(length > MAX_BYTES)) return await collect(file, response.body);
  await response.body?.cancel();
  if (response.ok) throw file.tooLarge("bytes", MAX_BYTES, length);
  throw new Error(`the server answered ${response.status} ${response.statusText}`.trim());
}

async function readLocal(file: InputFile, path: string | URL): Promise<Uint8Array> {
  const { size, isFile, isDirectory } = await Deno.stat(path);
  if (isDirectory) throw new Deno.errors.IsADirectory();
  if (size > MAX_BYTES) throw file.tooLarge("bytes", MAX_BYTES, size);
  return isFile ? await Deno.readFile(path) : await collect(file, (await Deno.open(path)).readable);
}

async function open(check: Check, source: unknown): Promise<InputFile> {
  if (source instanceof Uint8Array || source instanceof ArrayBuffer) {
    const bytes = source instanceof ArrayBuffer ? new Uint8Array(source) : bytesOf(source);
    const file = new InputFile("the given bytes", bytes);
    if (bytes.length > MAX_BYTES) throw file.tooLarge("bytes", MAX_BYTES, bytes.length);
    return file;
  }
  if (typeof source !== "string" && !(source instanceof URL)) {
    throw check.typeError(`source must be a path, a URL or bytes: it is ${describe(source)}`);
  }
  const location = toLocation(check, "source", source), file = new InputFile(nameOf(location));
  try {
    const local = typeof location === "string" || location.protocol === "file:";
    file.bytes = local ? await readLocal(file, location) : await download(file, location);
  } catch (error) {
    throw error instanceof RangeError ? error : reworded(error, (problem) => file.message(problem));
  }
  return file;
}

function gunzip(file: InputFile): Uint8Array {
  const { bytes } = file, view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  // The last four bytes give the unpacked size, unless the file is cut off.
  const size = bytes.length < 4 ? 0 : view.getUint32(bytes.length - 4, true);
  if (size > MAX_BYTES && size <= MAX_COMPRESSION_RATIO * bytes.length) {
    throw new RangeError(file.message(`it is cut off, or over the limit of ${MAX_BYTES} bytes after decompression`));
  }
  return file.unpack(bytes, "gzip");
}

/** Loads a source and undoes gzip. The bytes may be the caller's own: never write to them or keep a view of them. */
export async function loadSource(check: Check, source: unknown): Promise<InputFile> {
  const file = await open(check, source);
  // A server may gzip a .gz file once more.
  for (let layer = 0; layer < 2 && file.bytes[0] === 0x1f && file.bytes[1] === 0x8b; layer++) file.bytes = gunzip(file);
  if (file.bytes.length === 0) throw file.error("it is empty");
  return file;
}

// Numbers in a MAT-file's byte order. Deno runs on little-endian machines only.
import type { InputFile } from "../input_file.ts";

export type NumberArrayType =
  | Float64ArrayConstructor
  | Float32ArrayConstructor
  | Int8ArrayConstructor
  | Uint8ArrayConstructor
  | Int16ArrayConstructor
  | Uint16ArrayConstructor
  | Int32ArrayConstructor
  | Uint32ArrayConstructor;

/** A place in a run of bytes, which cannot be moved past their end. */
export class Cursor {
  offset = 0;
  readonly #view: DataView;

  constructor(readonly file: InputFile, readonly bytes: Uint8Array, readonly littleEndian: boolean) {
    this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  get remaining(): number {
    return this.bytes.length - this.offset;
  }

  take(length: number): Uint8Array {
    return this.bytes.subarray(this.#advance(length), this.offset);
  }

  uint32(): number {
    return this.#view.getUint32(this.#advance(4), this.littleEndian);
  }

  /** A cursor on other bytes of the same file. */
  over(bytes: Uint8Array): Cursor {
    return new Cursor(this.file, bytes, this.littleEndian);
  }

  /** An aligned copy of numbers of `width` bytes each, in this machine's byte order. */
  native(bytes: Uint8Array, width: number): ArrayBuffer {
    if (bytes.length % width) throw this.file.error(`it is damaged: ${bytes.length} bytes hold ${width}-byte numbers`);
    this.file.reserveNumbers(bytes.length / width);
    const copy = bytes.slice();
    if (!this.littleEndian) { for (let k = 0; k < copy.length; k++) copy[k] = bytes[k ^ (width - 1)]; }
    return copy.buffer;
  }

  doubles(bytes: Uint8Array, type: NumberArrayType): Float64Array {
    const numbers = new type(this.native(bytes, type.BYTES_PER_ELEMENT));
    return numbers instanceof Float64Array ? numbers : new Float64Array(numbers);
  }

  #advance(length: number): number {
    if (length > this.remaining) {
      throw this.file.error(`it is cut off or damaged: ${length} more bytes are due and ${this.remaining} are left`);
    }
    this.offset += length;
    return this.offset - length;
  }
}

/** A name, up to its terminating zero. */
export function decodeName(bytes: Uint8Array): string {
  const end = bytes.indexOf(0);
  return new TextDecoder().decode(end < 0 ? bytes : bytes.subarray(0, end));
}

// The few things that version 7.3 needs of HDF5, through h5wasm. Only that version loads this file.
import { Dataset, File, Group, ready } from "npm:h5wasm@0.10.3";
import type { InputFile } from "../input_file.ts";
import { MAX_BYTES, MAX_COMPRESSION_RATIO } from "../limits.ts";
import { Cursor, type NumberArrayType } from "./binary.ts";
import { checkedSize, entryCount, exactDoubles } from "./values.ts";

export { Dataset, Group };
export type Node = Dataset | Group;
type NumberFormat = Pick<Dataset["metadata"], "type" | "size" | "signed">;

const library = await ready;
// Without this, a failed read is only logged, and its buffer is returned as data.
library.activate_throwing_error_handler();

const INTEGER = 0, FLOAT = 1, STRING = 3, COMPOUND = 6;
const INTEGERS: Partial<Record<number, NumberArrayType[]>> = {
  1: [Uint8Array, Int8Array],
  2: [Uint16Array, Int16Array],
  4: [Uint32Array, Int32Array],
};
const FLOATS: Partial<Record<number, NumberArrayType>> = { 4: Float32Array, 8: Float64Array };

let filesOpened = 0;

/** An open HDF5 file. It lives in the library's own memory, which sees no real file system. */
export class Hdf5 {
  #paths?: Map<string, string>;

  private constructor(readonly file: InputFile, readonly root: File) {}

  /** Opens the file for the time of one call, and rewords the library's errors. */
  static using<T>(file: InputFile, read: (hdf5: Hdf5) => T): T {
    const name = `/${filesOpened++}.mat`;
    library.FS.writeFile(name, file.bytes);
    try {
      const root = new File(name, "r");
      try {
        return read(new Hdf5(file, root));
      } finally {
        root.close();
      }
    } catch (error) {
      const text = String((error as Error)?.message ?? error);
      if (text.startsWith(`Cannot read ${file.name}`)) throw error;
      // The library lists its whole call stack, with the cause last.
      const cause = [...text.matchAll(/ in \w+\(\): (.*)/g)].at(-1)?.[1] ?? text.split("\n")[0];
      throw file.error(`its HDF5 data are cut off or damaged: ${cause}`);
    } finally {
      library.FS.unlink(name);
    }
  }

  /** A member of a group. Links, which MATLAB never writes, are not followed. */
  member(group: Group, name: string): Node {
    const node = group.get(name);
    if (node instanceof Dataset || node instanceof Group) return node;
    throw this.file.error(`${group.path}/${name} is missing, or is a link and not data`);
  }

  /** An attribute that is one number or one name. */
  attribute(node: Node, name: string): string | number | undefined {
    if (!Object.hasOwn(node.attrs, name)) return undefined;
    const attribute = node.attrs[name], { type, total_size } = attribute.metadata;
    if (total_size !== 1 || ![INTEGER, FLOAT, STRING].includes(type)) {
      throw this.file.error(`it is damaged: ${name} is not one value`);
    }
    return [attribute.json_value].flat(2)[0] as string | number;
  }

  /** An attribute that lists names, each as an array of characters. */
  names(node: Node, name: string): string[] {
    if (!Object.hasOwn(node.attrs, name) || node.attrs[name].metadata.vlen_type?.type !== STRING) return [];
    return Array.from(node.attrs[name].value as string[][], (characters) => [characters].flat().join(""));
  }

  /** The dimensions in MATLAB's order, which is the reverse of HDF5's. */
  size(dataset: Dataset): number[] {
    return checkedSize(this.file, dataset.shape?.length === 0 ? [1] : dataset.shape?.toReversed() ?? []);
  }

  /** The real part and, if there is one, the imaginary part, or nothing if an integer would be rounded. */
  parts(dataset: Dataset): Float64Array[] | undefined {
    const { metadata } = dataset;
    const formats = metadata.type !== COMPOUND ? [{ ...metadata, offset: 0 }] : ["real", "imag"].map((part) => {
      const member = metadata.compound_type?.members.find(({ name }) => name === part);
      if (!member) throw this.file.error(`it is damaged: a complex array has no member "${part}"`);
      return member;
    });
    const parts = formats.map((format) => this.#numbers(dataset, format, format.offset));
    return parts.every((part) => part !== undefined) ? parts : undefined;
  }

  /** What identifies a node, under whichever name it is reached. */
  address(node: Node): string {
    return node.create_reference().ref_data.join();
  }

  /** The nodes that an array of references points to. */
  targets(dataset: Dataset): Node[] {
    const { ref_type, size } = dataset.metadata, length = entryCount(this.size(dataset));
    if (ref_type !== "object") throw this.file.error("it is damaged: a cell or struct array holds no references");
    this.file.reserveItems(length);
    // The library would search the whole file for each reference. MATLAB keeps all targets in one group.
    const paths = this.#paths ??= this.#indexOf(this.member(this.root, "#refs#"));
    const bytes = this.#bytes(dataset);
    return Array.from({ length }, (_, k) => {
      const path = paths.get(bytes.subarray(k * size, (k + 1) * size).join());
      if (path === undefined) throw this.file.error("it is damaged: a reference points to nothing in #refs#");
      return this.member(this.root, path);
    });
  }

  #indexOf(group: Node): Map<string, string> {
    const members = group instanceof Group ? group.keys().map((name) => this.member(group, name)) : [];
    return new Map(members.map((node) => [this.address(node), node.path]));
  }

  #numbers(dataset: Dataset, { type, size, signed }: NumberFormat, offset: number): Float64Array | undefined {
    const storage = type === FLOAT ? FLOATS[size] : type === INTEGER ? INTEGERS[size]?.[+signed] : undefined;
    const stride = dataset.metadata.size;
    if ((!storage && !(type === INTEGER && size === 8)) || offset + size > stride) {
      throw this.file.error("it is damaged: numbers are due, but an array holds something else");
    }
    const records = this.#bytes(dataset),
      bytes = size === stride ? records : new Uint8Array(records.length / stride * size);
    if (size < stride) {
      for (let k = 0; k < bytes.length; k++) bytes[k] = records[Math.floor(k / size) * stride + offset + k % size];
    }
    const cursor = new Cursor(this.file, bytes, true);
    if (storage) return cursor.doubles(bytes, storage);
    return exactDoubles(new (signed ? BigInt64Array : BigUint64Array)(cursor.native(bytes, 8)));
  }

  /** The data, little-endian. The library's own reader would make three objects of every complex number. */
  #bytes(dataset: Dataset): Uint8Array {
    const { file } = this, length = entryCount(this.size(dataset)) * dataset.metadata.size;
    if (length > MAX_COMPRESSION_RATIO * file.bytes.length) {
      throw file.error(`it is damaged: an array claims ${length} bytes, more than the file can hold`);
    }
    const address = length > MAX_BYTES ? 0 : library._malloc(length + 1);
    if (address === 0) throw file.tooLarge("bytes after decompression", MAX_BYTES, length);
    try {
      library.get_dataset_data(dataset.file_id, dataset.path, null, null, null, BigInt(address));
      return library.HEAPU8.slice(address, address + length);
    } finally {
      library._free(address);
    }
  }
}

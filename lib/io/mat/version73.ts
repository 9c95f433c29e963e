// Version 7.3 MAT-files: HDF5, with MATLAB's classes in attributes.
import { describe } from "../../core/format.ts";
import type { InputFile } from "../input_file.ts";
import { Dataset, Group, Hdf5, type Node } from "./hdf5.ts";
import {
  checkCount,
  checkDepth,
  checkedSize,
  denseValue,
  inexactIntegers,
  MatObject,
  MatUnsupported,
  type MatValue,
  nested,
  sparseValue,
  structValue,
  textValue,
} from "./values.ts";

const NUMERIC = /^(double|single|logical|u?int(8|16|32|64)|canonical empty)$/;

/** The value of MATLAB_object_decode for an old-style object. Function handles and newer classes have others. */
const OLD_STYLE = 2;

class Reader {
  /** Values by address, so that a node with many references is read once. */
  readonly #values = new Map<string, MatValue>();

  constructor(readonly hdf5: Hdf5, readonly file: InputFile) {}

  value(node: Node, depth: number): MatValue {
    checkDepth(this.file, depth);
    const address = this.hdf5.address(node), value = this.#values.get(address) ?? this.#read(node, depth);
    this.#values.set(address, value);
    return value;
  }

  #read(node: Node, depth: number): MatValue {
    const { hdf5, file } = this, className = hdf5.attribute(node, "MATLAB_class");
    if (typeof className !== "string") return new MatUnsupported("unknown", "it is HDF5 data without a MATLAB class");
    const decoding = hdf5.attribute(node, "MATLAB_object_decode");
    if (decoding === OLD_STYLE) return new MatObject(className, this.#struct(node, depth));
    if (decoding) return new MatUnsupported(className);
    if (className === "struct") return this.#struct(node, depth);
    if (!NUMERIC.test(className) && className !== "char" && className !== "cell") return new MatUnsupported(className);
    if (node instanceof Group) return this.#sparse(node);

    const emptySize = this.#emptySize(node), size = emptySize ?? hdf5.size(node);
    if (className === "cell") {
      const targets = emptySize ? [] : hdf5.targets(node);
      checkCount(file, size, targets.length);
      return nested(file, size, targets.map((target) => this.value(target, depth + 1)));
    }
    const parts = emptySize ? [new Float64Array()] : hdf5.parts(node);
    if (!parts) return inexactIntegers(className);
    return className === "char" ? textValue(file, size, parts[0]) : denseValue(file, size, parts[0], parts[1]);
  }

  /** An empty array is stored as the list of its dimensions. */
  #emptySize(node: Dataset): number[] | undefined {
    return this.hdf5.attribute(node, "MATLAB_empty")
      ? checkedSize(this.file, this.hdf5.parts(node)?.[0] ?? [])
      : undefined;
  }

  #sparse(group: Group): MatValue {
    const { hdf5, file } = this, rows = hdf5.attribute(group, "MATLAB_sparse"), members = group.keys();
    if (typeof rows !== "number") throw file.error("it is damaged: a sparse matrix has no number of rows");
    // A matrix of zeros has neither "ir" nor "data".
    const [[starts], [indices], parts] = ["jc", "ir", "data"].map((name) => {
      if (!members.includes(name)) return [new Float64Array()];
      const node = hdf5.member(group, name), parts = node instanceof Dataset ? hdf5.parts(node) : undefined;
      if (!parts) throw file.error(`it is damaged: "${name}" of a sparse matrix is not a list of numbers`);
      return parts;
    });
    return sparseValue(file, checkedSize(file, [rows, starts.length - 1]), starts, indices, parts);
  }

  #struct(node: Node, depth: number): MatObject["fields"] {
    const { hdf5, file } = this;
    if (node instanceof Dataset) {
      const size = this.#emptySize(node);
      if (!size) throw file.error("it is damaged: a struct has no fields and is not marked as empty");
      return structValue(file, size, [], () => []);
    }
    const names = [...new Set([...hdf5.names(node, "MATLAB_fields"), ...node.keys()])];
    const members = names.map((name) => hdf5.member(node, name)), [first] = members;
    // Each field of a struct array is an array of references, and has no class of its own.
    const isField = (member: Node): member is Dataset =>
      member instanceof Dataset && member.metadata.ref_type === "object" && !hdf5.attribute(member, "MATLAB_class");
    if (members.length === 0 || !members.every(isField)) {
      return structValue(file, [1, 1], names, (_, f) => this.value(members[f], depth + 1));
    }
    const size = hdf5.size(first as Dataset), fields = members.map((member) => hdf5.targets(member));
    for (const field of fields) checkCount(file, size, field.length);
    return structValue(file, size, names, (k, f) => this.value(fields[f][k], depth + 1));
  }
}

export function readVersion73(file: InputFile): [string, MatValue][] {
  return Hdf5.using(file, (hdf5) => {
    const reader = new Reader(hdf5, file);
    // "#refs#" and "#subsystem#" hold the contents of other variables.
    return hdf5.root.keys().filter((name) => !name.startsWith("#")).map((name) => {
      file.part = `variable ${describe(name)}`;
      return [name, reader.value(hdf5.member(hdf5.root, name), 0)];
    });
  });
}

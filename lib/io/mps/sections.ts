// What the data lines of each section mean.
import { describe } from "../../core/format.ts";
import { UniqueEntries } from "../entries.ts";
import { MAX_PROBLEM_SIZE } from "../limits.ts";
import type { Lines } from "../text.ts";

export interface Row {
  type: "N" | "E" | "L" | "G";
  /** The place among the constraints, or −1 for an N row. */
  index: number;
  RHS?: number;
  RANGES?: number;
}

export interface Column {
  index: number;
  integer: boolean;
  cost?: number;
  lower?: number;
  upper?: number;
}

/** Writers spell infinity as this number or a larger one. */
const INFINITE = 1e30;
const VALUED_BOUNDS = ["LO", "UP", "FX", "LI", "UI"], BARE_BOUNDS = ["FR", "MI", "PL", "BV"];

/** Collects a problem line by line. */
export class Sections {
  readonly rows = new Map<string, Row>();
  readonly columns = new Map<string, Column>();
  readonly A = new UniqueEntries();
  readonly H = new UniqueEntries();
  readonly notes = new Set<string>();
  objective?: Row;
  /** Set by OBJNAME. Without it the first N row is the objective. */
  objectiveName?: string;
  #constraints = 0;
  #integer = false;
  readonly #sets: Record<string, string> = {};

  constructor(readonly lines: Lines) {}

  row(line: string[]): void {
    const [letter, name] = this.#fields(line, [2], "a type and a name"), type = letter.toUpperCase() as Row["type"];
    if (!/^[NELG]$/.test(type)) throw this.lines.error(`a row type must be N, E, L or G: it is ${describe(letter)}`);
    if (this.rows.has(name)) throw this.lines.error(`the row ${describe(name)} is declared twice`);
    if (this.rows.size === MAX_PROBLEM_SIZE) throw this.lines.file.tooLarge("constraints", MAX_PROBLEM_SIZE);
    const row = { type, index: type === "N" ? -1 : this.#constraints++ };
    this.rows.set(name, row);
    if (type !== "N") return;
    if (!this.objective && name === (this.objectiveName ?? name)) this.objective = row;
    else this.notes.add("N rows other than the objective were left out");
  }

  column(line: string[]): void {
    if (/^['"]?MARKER['"]?$/i.test(line.at(-2) ?? "") && !this.rows.has(line.at(-2)!)) {
      return this.#marker(line.at(-1)!);
    }
    const [name, ...pairs] = this.#fields(line, [3, 5], "a column and one or two rows with values");
    let column = this.columns.get(name);
    if (!column) {
      if (this.columns.size === MAX_PROBLEM_SIZE) throw this.lines.file.tooLarge("variables", MAX_PROBLEM_SIZE);
      this.columns.set(name, column = { index: this.columns.size, integer: this.#integer });
    }
    for (let k = 0; k < pairs.length; k += 2) {
      const row = this.#find(this.rows, "row", pairs[k]), value = this.lines.finite("a coefficient", pairs[k + 1]);
      if (row.index >= 0) this.A.add(row.index, column.index, value);
      if (row !== this.objective) continue;
      if (column.cost !== undefined) throw this.lines.error(`the cost of ${describe(name)} is given twice`);
      column.cost = value;
    }
  }

  rowValues(section: "RHS" | "RANGES", line: string[]): void {
    const fields = this.#fields(line, [2, 3, 4, 5], "a set and one or two rows with values"), first = fields.length % 2;
    for (let k = first; k < fields.length; k += 2) {
      const row = this.#find(this.rows, "row", fields[k]), value = this.#limit(`a value in ${section}`, fields[k + 1]);
      if (!this.#inFirstSet(section, first ? fields[0] : undefined)) continue;
      if (row[section] !== undefined) throw this.lines.error(`${section} gives the row ${describe(fields[k])} twice`);
      row[section] = value;
    }
  }

  bound(line: string[]): void {
    const type = line[0].toUpperCase(), valued = VALUED_BOUNDS.includes(type);
    if (type === "SC" || type === "SI") throw this.lines.error(`semi-continuous variables (${type}) cannot be read`);
    if (!valued && !BARE_BOUNDS.includes(type)) {
      const types = [...VALUED_BOUNDS, ...BARE_BOUNDS].join(", ");
      throw this.lines.error(`a bound type must be one of ${types}: it is ${describe(line[0])}`);
    }
    const fields = this.#fields(line, valued ? [3, 4] : [2, 3, 4], "a type, a set, a column and a value");
    // The set may be left out, and a type that needs no value may still have one.
    const named = fields.length === 4 || (!valued && fields.length === 3 &&
      (this.columns.has(fields[2]) || !this.columns.has(fields[1])));
    const column = this.#find(this.columns, "column", fields[named ? 2 : 1]);
    const value = valued ? this.#limit("a bound", fields.at(-1)!) : NaN;
    if (!this.#inFirstSet("BOUNDS", named ? fields[1] : undefined)) return;
    if (type === "LO" || type === "LI" || type === "FX") column.lower = value;
    if (type === "UP" || type === "UI" || type === "FX") column.upper = value;
    if (type === "MI" || type === "FR") column.lower = -Infinity;
    if (type === "PL" || type === "FR") column.upper = Infinity;
    if (type === "BV") [column.lower, column.upper] = [0, 1];
    if (type === "BV" || type === "LI" || type === "UI") column.integer = true;
  }

  quadratic(line: string[], mirror: boolean): void {
    const [name, ...pairs] = this.#fields(line, [3, 5], "two columns and a value");
    const j = this.#find(this.columns, "column", name).index;
    for (let k = 0; k < pairs.length; k += 2) {
      const i = this.#find(this.columns, "column", pairs[k]).index;
      const value = this.lines.finite("a coefficient", pairs[k + 1]);
      this.H.add(i, j, value);
      if (mirror && i !== j) this.H.add(j, i, value);
    }
  }

  #marker(field: string): void {
    const kind = field.replace(/['"]/g, "").toUpperCase();
    if (kind !== "INTORG" && kind !== "INTEND") {
      throw this.lines.error(`a marker must be INTORG or INTEND: it is ${describe(field)}`);
    }
    this.#integer = kind === "INTORG";
  }

  /** The fields before any comment, which begins with a dollar sign that is not part of a name. */
  #fields(line: string[], counts: number[], due: string): string[] {
    const comment = line.findIndex((f, k) => k > 1 && f[0] === "$" && !this.rows.has(f) && !this.columns.has(f));
    const fields = comment < 0 ? line : line.slice(0, comment);
    if (counts.includes(fields.length)) return fields;
    const hint = this.lines.remaining === 0 ? ", so the file may be cut off" : "";
    throw this.lines.error(`the line must give ${due}: it is ${describe(line.join(" "))}${hint}`);
  }

  #find<Item>(items: Map<string, Item>, kind: string, name: string): Item {
    const item = items.get(name);
    if (!item) throw this.lines.error(`the ${kind} ${describe(name)} is not declared`);
    return item;
  }

  #limit(name: string, field: string): number {
    const value = this.lines.real(name, field);
    if (Number.isNaN(value)) throw this.lines.error(`${name} must be a number: it is NaN`);
    return Math.abs(value) >= INFINITE ? value * Infinity : value;
  }

  /** A file may hold alternative sets of values, of which the first counts. A line with no set belongs to it. */
  #inFirstSet(section: string, set?: string): boolean {
    if (set === undefined || (this.#sets[section] ??= set) === set) return true;
    this.notes.add(`only the first set in ${section}, ${describe(this.#sets[section])}, was read`);
    return false;
  }
}

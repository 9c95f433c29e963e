// Checks the vectors and bounds of a problem and lays them out in stage form.
import type { Check } from "../../core/check.ts";
import { createStageQp, type StageQp } from "../stage/qp.ts";
import { at, type Datum, groupAt, readStages } from "./staged.ts";
import { type OcpStructure, ROW_FIELDS } from "./structure.ts";
import type { OcpQpProblem } from "./types.ts";

type Bounds = { lower: Float64Array; upper: Float64Array };
type StateField = "q" | "xReference" | "xLower" | "xUpper";

function readVector(check: Check, { name, value }: Datum, length: number): Float64Array | undefined {
  return value === undefined ? undefined : check.vector(name, value, length);
}

function readBounds(check: Check, lower: Datum, upper: Datum, length: number): Bounds | undefined {
  if (lower.value === undefined && upper.value === undefined) return undefined;
  return check.bounds([lower.name, upper.name], lower.value, upper.value, length);
}

function readSoft(check: Check, field: unknown, k: number): number[] | undefined {
  const group = groupAt(check, "soft", field, k, ["linear", "quadratic"]);
  if (!group) return undefined;
  const prices = ["linear", "quadratic"].map((key) => {
    const { name, value = 0 } = at(`${group.name}.${key}`, group.fields[key], k);
    return check.number(name, value, { min: 0 });
  });
  if (prices[0] + prices[1] > 0) return prices;
  throw check.rangeError(`${group.name} must have a positive linear or quadratic price: both are 0`);
}

/** Reads one field after another into a stage form. */
class VectorReader {
  readonly qp: StageQp;
  readonly #sameStates = (k: number): boolean => k < this.N && this.#nx[k] === this.#nx[k - 1];
  readonly #sameInputs = (k: number): boolean => this.#nu[k] === this.#nu[k - 1];
  readonly #nx: readonly number[];
  readonly #nu: readonly number[];
  readonly N: number;

  constructor(
    readonly check: Check,
    readonly problem: OcpQpProblem,
    readonly structure: OcpStructure,
    spent?: StageQp,
  ) {
    this.qp = createStageQp(structure.layout, structure.stages, structure.coupling, spent);
    this.qp.couplingWeight = structure.couplingWeight;
    ({ horizon: this.N, states: this.#nx, inputs: this.#nu } = structure.sizes);
  }

  #stateDatum(name: StateField, k: number): Datum {
    const value = k === this.N ? this.problem.terminal?.[name] : undefined;
    return value === undefined ? at(name, this.problem[name], k) : { name: `terminal.${name}`, value };
  }

  #setBounds(bounds: Bounds | undefined, start: number): void {
    if (!bounds) return;
    this.qp.lower.set(bounds.lower, start);
    this.qp.upper.set(bounds.upper, start);
  }

  offsets(): void {
    const { check, problem, qp } = this, nx = this.#nx;
    qp.offsets.set(check.vector("x0", problem.x0, nx[0]));
    if (problem.b === undefined) return;
    readStages(
      this.N,
      [problem.b],
      (k) => nx[k + 1] === nx[k],
      (k) => readVector(check, at("b", problem.b, k), nx[k + 1]),
    )
      .forEach((b, k) => b && qp.offsets.set(b, qp.layout.stateStart[k + 1]));
  }

  stateVector(name: "q" | "xReference", target: Float64Array): void {
    const read = (k: number): Float64Array | undefined =>
      readVector(this.check, this.#stateDatum(name, k), this.#nx[k]);
    readStages(this.N + 1, [this.problem[name]], this.#sameStates, read)
      .forEach((vector, k) => vector && target.set(vector, this.qp.layout.variableStart[k]));
  }

  inputVector(name: "r" | "uReference", target: Float64Array): void {
    const field = this.problem[name];
    if (field === undefined) return;
    readStages(this.N, [field], this.#sameInputs, (k) => readVector(this.check, at(name, field, k), this.#nu[k]))
      .forEach((vector, k) => vector && target.set(vector, this.qp.layout.inputStart(k)));
  }

  bounds(): void {
    const { check, problem: { xLower, xUpper, uLower, uUpper }, qp: { layout } } = this;
    const onState = (k: number): Bounds | undefined =>
      readBounds(check, this.#stateDatum("xLower", k), this.#stateDatum("xUpper", k), this.#nx[k]);
    const onInput = (k: number): Bounds | undefined =>
      readBounds(check, at("uLower", uLower, k), at("uUpper", uUpper, k), this.#nu[k]);
    readStages(this.N, [xLower, xUpper], (k) => this.#sameStates(k + 1), (k) => onState(k + 1))
      .forEach((bounds, k) => this.#setBounds(bounds, layout.variableStart[k + 1]));
    readStages(this.N, [uLower, uUpper], this.#sameInputs, onInput)
      .forEach((bounds, k) => this.#setBounds(bounds, layout.inputStart(k)));
  }

  rowBounds(): void {
    const { check, problem: { rows, terminal, coupling }, qp: { layout }, N } = this,
      counts = this.structure.sizes.rows;
    const first = layout.variableCount;
    readStages(N, [rows], (k) => counts[k] === counts[k - 1], (k) => {
      const group = groupAt(check, "rows", rows, k, ROW_FIELDS);
      if (!group) return undefined;
      const { name, fields: { lower, upper } } = group;
      return readBounds(check, at(`${name}.lower`, lower, k), at(`${name}.upper`, upper, k), counts[k]);
    }).forEach((bounds, k) => this.#setBounds(bounds, first + layout.rowStart[k]));
    if (terminal?.rows) {
      const { lower, upper } = terminal.rows, names = ["terminal.rows.lower", "terminal.rows.upper"] as const;
      this.#setBounds(check.bounds(names, lower, upper, counts[N]), first + layout.rowStart[N]);
    }
    if (coupling) {
      const names = ["coupling.lower", "coupling.upper"] as const, count = this.qp.coupling!.rows;
      this.#setBounds(check.bounds(names, coupling.lower, coupling.upper, count), first + layout.rowCount);
    }
  }

  soft(): void {
    const { check, problem: { soft }, qp: { layout, softLinear, softQuadratic } } = this;
    if (soft === undefined) return;
    readStages(this.N + 1, [soft], () => true, (k) => readSoft(check, soft, k)).forEach((prices, k) => {
      const state = layout.variableStart[k], row = layout.variableCount + layout.rowStart[k];
      prices?.forEach((price, kind) => {
        const target = kind === 0 ? softLinear : softQuadratic;
        target.fill(price, state, state + this.#nx[k]).fill(price, row, row + this.structure.sizes.rows[k]);
      });
    });
  }

  slew(): void {
    const { check, problem: { slew }, qp: { layout, offsets, reference } } = this, nu = this.#nu[0];
    if (slew === undefined) return;
    if (slew.previous !== undefined) offsets.set(check.vector("slew.previous", slew.previous, nu), this.#nx[0]);
    const read = (k: number): Bounds | undefined =>
      readBounds(check, at("slew.lower", slew.lower, k), at("slew.upper", slew.upper, k), nu);
    readStages(this.N, [slew.lower, slew.upper], this.#sameInputs, read).forEach((bounds, k) => {
      this.#setBounds(bounds, layout.variableCount + layout.rowStart[k + 1] - nu);
      // With one reference for both inputs, the difference of their deviations is the move itself.
      const start = layout.inputStart(k);
      reference.copyWithin(start - nu, start, start + nu);
    });
  }
}

/** The stage form of a problem whose matrices are already checked. It shares nothing writable with the caller. */
export function readVectors(check: Check, problem: OcpQpProblem, structure: OcpStructure, spent?: StageQp): StageQp {
  const reader = new VectorReader(check, problem, structure, spent), { qp } = reader;
  reader.offsets();
  reader.stateVector("q", qp.gradient);
  reader.inputVector("r", qp.gradient);
  reader.stateVector("xReference", qp.reference);
  reader.inputVector("uReference", qp.reference);
  reader.bounds();
  reader.rowBounds();
  reader.soft();
  reader.slew();
  return qp;
}

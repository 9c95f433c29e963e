// The units and the final check of the robust control problem.
import { column } from "../../linalg/dense/blocks.ts";
import { maxNorm } from "../../linalg/vector.ts";
import type { Chain } from "./chain.ts";
import type { Plan } from "./driver.ts";
import type { RobustProgram } from "./program.ts";

/** The size of each variable of a chain whose states have size 1. An input's is what moves the state by that much. */
function variableUnitsOf({ layout, stages }: Chain): Float64Array {
  const units = new Float64Array(layout.variableCount).fill(1);
  stages.forEach(({ B }, k) => {
    for (let j = 0; j < layout.inputs[k]; j++) units[layout.inputStart(k) + j] = 1 / (maxNorm(column(B!, j)) || 1);
  });
  return units;
}

/** The largest term of each output at variables of the given sizes. */
function outputUnitsOf({ layout, stages }: Chain, variables: Float64Array): Float64Array {
  const units = new Float64Array(layout.rowCount);
  stages.forEach(({ C, D }, k) => {
    const n = layout.states[k], count = layout.rows[k];
    for (let j = 0; j < n + layout.inputs[k]; j++) {
      for (let i = 0, at = layout.rowStart[k]; i < count; i++, at++) {
        const entry = j < n ? C!.data[i + j * count] : D!.data[i + (j - n) * count];
        units[at] = Math.max(units[at], Math.abs(entry) * variables[layout.variableStart[k] + j]);
      }
    }
  });
  return units.map((unit) => unit || 1);
}

/** The cost of each nominal variable at its typical size, where that is positive, in increasing order. */
function costTerms({ nominal: { layout, stages }, c }: RobustProgram, units: Float64Array): Float64Array {
  const terms = new Float64Array(layout.variableCount);
  stages.forEach(({ Q, R }, k) => {
    for (let i = 0, j = layout.variableStart[k], n = layout.states[k]; i < n + layout.inputs[k]; i++, j++) {
      const weight = (i < n ? Q?.get(i, i) : R?.get(i - n, i - n)) ?? 0;
      terms[j] = (weight * units[j] / 2 + Math.abs(c[j])) * units[j];
    }
  });
  return terms.filter((term) => term > 0).sort();
}

export function planOf(program: RobustProgram): Plan {
  const { nominal, responses, sides, soft, b, c, firstBound, firstViolation, firstPair } = program;
  const { start } = program.inequalities, variables = variableUnitsOf(nominal);
  const outputs = outputUnitsOf(nominal, variables);
  const forced = sides.reduce((most, { place }, i) => Math.max(most, -b[start + i] / outputs[place]), 0);
  const length = Math.max(maxNorm(b.subarray(0, start)), forced) || 1;
  outputs.forEach((unit, i) => outputs[i] = length * unit);
  for (let i = 1; i < sides.length; i++) {
    const { place } = sides[i], range = b[start + i] + b[start + i - 1];
    if (place === sides[i - 1].place && range > 0) outputs[place] = Math.min(outputs[place], range);
  }

  const variableUnits = new Float64Array(c.length), rowUnits = new Float64Array(b.length).fill(length, 0, start);
  for (const chain of [nominal, ...responses]) {
    variableUnitsOf(chain).forEach((unit, j) => variableUnits[chain.at.variable + j] = length * unit);
  }
  for (const { at: { pair, output }, rows } of responses) {
    for (let i = 0, row = firstPair + 2 * pair; i < rows.length; i++, row += 2) {
      rowUnits[row] = rowUnits[row + 1] = variableUnits[firstBound + pair + i] = outputs[output + i];
    }
  }
  sides.forEach(({ place }, i) => rowUnits[start + i] = outputs[place]);
  soft.forEach((side, i) =>
    variableUnits[firstViolation + i] = rowUnits[program.firstSign + i] = rowUnits[start + side]
  );

  const terms = costTerms(program, variableUnits), typical = terms[terms.length >> 1] ?? 1;
  return {
    rowUnits,
    variableUnits,
    costUnit: typical * Math.max(1, terms.length),
    leastCost: Math.min(1, 1e-2 * typical),
    mayBeInfeasible: soft.length < sides.length,
    separateSteps: false,
    verify(x: Float64Array): number {
      const tightening = program.tightening(x), values = nominal.outputs(x);
      const worst = sides.map(({ place, sign }) => sign * values[place] + tightening[place]);
      soft.forEach((side, i) => worst[side] -= x[firstViolation + i]);
      return worst.reduce((most, value, i) => {
        return Math.max(most, (value - b[start + i]) / Math.max(rowUnits[start + i], Math.abs(b[start + i])));
      }, 0);
    },
  };
}

import { Check } from "../../core/check.ts";
import { columns, fromBlocks, selectRows, symmetricPart } from "../../linalg/dense/blocks.ts";
import { eigenvalues } from "../../linalg/dense/eig.ts";
import { DenseLu } from "../../linalg/dense/lu.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";
import { multiply } from "../../linalg/dense/product.ts";
import { fullQr, orthonormalBasis } from "../../linalg/dense/qr.ts";
import { allFinite } from "../../model/integrators/scheme.ts";
import type { StagePoint } from "../../mpc/stage/qp.ts";
import type { OcpForm } from "../shared/form.ts";
import { denseMatrices } from "./dense.ts";
import { LinearizedDynamics } from "./dynamics.ts";
import { StageHessians } from "./hessian.ts";
import { resolveSqpOptions } from "./options.ts";
import { Subproblem } from "./subproblem.ts";

/**
 * The local rate of full Gauss–Newton steps at a solution, (38)–(40) of Hespanhol and Quirynen: the spectral radius of
 * (ZᵀHZ)⁻¹Zᵀ(∇²L − H)Z, where Z spans the null space of the active constraints. Infinity if ZᵀHZ is singular.
 */
export function contractionRate(form: OcpForm, point: StagePoint): number {
  const dynamics = new LinearizedDynamics(form, point, resolveSqpOptions(new Check("find the rate"), form, {}));
  const subproblem = new Subproblem(form, point), hessians = new StageHessians(form, point), { qp } = subproblem;
  dynamics.linearize(true);
  subproblem.linearize(dynamics.intervals);
  hessians.gaussNewton();
  hessians.exact();
  const [{ H, E, G }, { H: exact }] = [0, 1].map((share) => {
    subproblem.load({ convex: hessians.convex, full: hessians.full, share, shift: 0, stiffness: 0 });
    return denseMatrices(qp);
  });
  const n = H.rows, identity = new Matrix(n, n);
  for (let j = 0; j < n; j++) identity.data[j * (n + 1)] = 1;
  const active = [...qp.lower.keys()].filter((i) =>
    qp.lower[i] === qp.upper[i] ||
    Math.abs(point.multipliers[i]) > Math.min(Math.abs(qp.lower[i]), Math.abs(qp.upper[i]))
  );
  const range = orthonormalBasis(fromBlocks([[E], [selectRows(fromBlocks([[identity], [G]]), active)]]).transpose());
  if (range.cols === n) return 0;
  const Z = columns(fullQr(range).Q, range.cols, n);
  const reduced = (M: Matrix): Matrix => symmetricPart(multiply(Z, multiply(M, Z), "TN"));
  const ratio = new DenseLu(reduced(H)).solve(reduced(exact));
  if (!allFinite(ratio.data)) return Infinity;
  return eigenvalues(ratio).reduce((most, { re, im }) => Math.max(most, Math.hypot(re - 1, im)), 0);
}

// The small problems of Hock and Schittkowski against Ipopt and SciPy's SLSQP, whose time leaves out all evaluations.
import { missingPython } from "../../tools/support/python.ts";
import type { Figure } from "../case.ts";
import { compareOnNlpSet, compiled, ipopt, type NlpPeer } from "../nlp_sets.ts";
import { missingIpopt } from "../peers/ipopt.ts";
import { Slsqp } from "../peers/slsqp.ts";

export default async function* (): AsyncGenerator<Figure> {
  const noIpopt = missingIpopt(), noScipy = missingPython(["numpy", "scipy"]), peers: Record<string, NlpPeer> = {};
  const slsqp = noScipy ? undefined : new Slsqp();
  for (const missing of [noIpopt, noScipy]) if (missing) console.error(missing);
  if (!noIpopt) peers.Ipopt = ipopt;
  if (slsqp) peers.SLSQP = (problem) => slsqp.solve(compiled(problem));
  yield* compareOnNlpSet("hock-schittkowski", peers, { checked: 231, listed: 205, shift: 0.001 });
  await slsqp?.close();
}

// The larger CUTE and COPS problems against Ipopt.
import type { Figure } from "../case.ts";
import { compareOnNlpSet, ipopt } from "../nlp_sets.ts";
import { missingIpopt } from "../peers/ipopt.ts";

export default function (): AsyncGenerator<Figure> {
  const missing = missingIpopt();
  if (missing) console.error(missing);
  return compareOnNlpSet("sparse-nlp", missing ? {} : { Ipopt: ipopt }, { checked: 44, ratio: 1, shift: 0.01 });
}

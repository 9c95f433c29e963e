/** The Python that benchmarks and Jupyter checks use: Debian's, unless COSTATE_PYTHON names another. */
export function pythonCommand(): string {
  return Deno.env.get("COSTATE_PYTHON") || "/usr/bin/python3";
}

const FIND_MISSING = `
import importlib.util, sys
print(", ".join(name for name in sys.argv[1:] if not importlib.util.find_spec(name.split(".")[0])), end="")`;

/** Why that Python cannot import these modules, or `undefined` if it can. */
export function missingPython(modules: readonly string[]): string | undefined {
  try {
    const { success, stdout } = new Deno.Command(pythonCommand(), { args: ["-c", FIND_MISSING, ...modules] })
      .outputSync();
    if (!success) return "Python 3 does not start (COSTATE_PYTHON chooses it)";
    return stdout.length ? `Python lacks ${new TextDecoder().decode(stdout)}` : undefined;
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return "Python is not installed (COSTATE_PYTHON chooses it)";
    throw error;
  }
}

// The environment of a native peer: one thread, and none of the settings that make OpenBLAS pick slow kernels.

export const SLOWING_SETTINGS: readonly string[] = ["OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"];
export const ONE_THREAD: Record<string, string> = {
  OPENBLAS_NUM_THREADS: "1",
  OMP_NUM_THREADS: "1",
  MKL_NUM_THREADS: "1",
};

export function peerEnvironment(): Record<string, string> {
  const inherited = Object.entries(Deno.env.toObject()).filter(([name]) => !SLOWING_SETTINGS.includes(name));
  return { ...Object.fromEntries(inherited), ...ONE_THREAD };
}

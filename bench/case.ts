/** One timed run: how long the work took, and a number that shows what it computed. */
export interface Sample {
  seconds: number;
  answer: number;
  /** Where `seconds` is a mean over repeats, the time of the first of them. */
  firstSeconds?: number;
}

/** One side of a comparison. `sample` does the work once; its set-up is not timed. */
export interface Contender {
  name: string;
  /** Why it cannot run here, if it cannot. */
  missing?: string;
  sample(): Sample | Promise<Sample>;
  close?(): void | Promise<void>;
}

/** Our time over a peer's on the same work, taken in turns in one run. */
export interface Comparison {
  work: string;
  ours: Contender;
  peer: Contender;
  /** The ratio aimed for, at most. */
  target?: number;
  /** Largest relative difference between the two answers. @default {1e-8} */
  agreement?: number;
  /** Turns taken by each side after its first call. @default {5} */
  rounds?: number;
}

/** A measured figure that is not a ratio of two times, such as a slope or a peak of memory. */
export interface Figure {
  work: string;
  value: number;
  unit?: string;
  atMost?: number;
  atLeast?: number;
}

/** The default export of each file in cases/. Rows are built one at a time, so that only one holds memory. */
export type BenchCase = () => AsyncIterable<Comparison | Figure> | Iterable<Comparison | Figure>;

/** A contender that runs in this process. `work` returns the answer; `repeats` averages work too short to time. */
export function inProcess(name: string, work: () => number, repeats = 1): Contender {
  return {
    name,
    sample(): Sample {
      const started = performance.now();
      let answer = work();
      const firstSeconds = (performance.now() - started) / 1000;
      for (let k = 1; k < repeats; k++) answer = work();
      return { seconds: (performance.now() - started) / 1000 / repeats, answer, firstSeconds };
    },
  };
}

// Tells a user what their file is, when it is not what they asked us to read.
import type { InputFile } from "./input_file.ts";

const SIGNATURES: readonly (readonly [start: string, kind: string])[] = [
  ["MATLAB 5.0 MAT", "a MAT-file, which readMat reads"],
  ["MATLAB 7.3 MAT", "a MAT-file, which readMat reads"],
  ["MATLAB 7.0 MAT", "a MAT-file, which readMat reads"],
  ["%%MatrixMarket", "a Matrix Market file, which readMatrixMarket reads"],
  ["# Created by Octave", "Octave's text format (save it with -v7)"],
  ["Octave-1-", "Octave's binary format (save it with -v7)"],
  ["\x89HDF\r\n", "an HDF5 file without MATLAB's header"],
  ["PK\x03\x04", "a zip archive or a workbook (unpack it, or save the sheet as CSV)"],
  ["\xd0\xcf\x11\xe0", "an old Excel workbook (save the sheet as CSV)"],
  ["BZh9", "a bzip2 archive (unpack it)"],
  ["\xfd7zXZ", "an xz archive (unpack it)"],
  ["\x28\xb5\x2f\xfd", "a Zstandard archive (unpack it)"],
  ["\x93NUMPY", "a NumPy array file"],
  ["%PDF-", "a PDF document"],
  ["\x89PNG", "a PNG image"],
  ["version https://git-lfs", "a Git LFS pointer (run git lfs pull)"],
];

/** What the first bytes show the file to be, if it is of a well-known kind. */
export function recognize(bytes: Uint8Array): string | undefined {
  const start = String.fromCharCode(...bytes.subarray(0, 264));
  if (/^\s*<(!doctype html|html)/i.test(start)) return "a web page (download the raw file)";
  if (start.startsWith("ustar", 257)) return "a tar archive (unpack it)";
  return SIGNATURES.find(([signature]) => start.startsWith(signature))?.[1];
}

/** The error for a file that is not in the given format. `otherwise` is the reason when its kind is unknown. */
export function foreignError(file: InputFile, format: string, otherwise: string): SyntaxError {
  const kind = recognize(file.bytes);
  return file.error(`it is not ${format}: ${kind ? `it looks like ${kind}` : otherwise}`);
}

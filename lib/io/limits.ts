// What a file may ask of us. docs/file-formats.md lists these.

/** Most bytes in a file, and most bytes that its compressed parts may unpack to. */
export const MAX_BYTES = 2 ** 30;

/** Most bytes in a text file: a little under the longest string that V8 can hold. */
export const MAX_TEXT_BYTES = 500 * 2 ** 20;

/** Most numbers in all the matrices of a file. As doubles they take 2 GiB. */
export const MAX_NUMBERS = 2 ** 28;

/** Most rows or columns. A sparse matrix needs memory for each of them, however few entries it has. */
export const MAX_ORDER = 50_000_000;

/** Most cells, struct elements, fields and rows of text in a file. */
export const MAX_ITEMS = 2_000_000;

/** Most levels of cells and structs inside one another, and most dimensions of an array. */
export const MAX_DEPTH = 64;

/** Most fields on one line of text. */
export const MAX_FIELDS = 10_000_000;

/** Deflate packs no tighter than this, so a file that claims more is damaged. */
export const MAX_COMPRESSION_RATIO = 1032;

/** Most variables, and most constraints, of an optimisation problem. */
export const MAX_PROBLEM_SIZE = 10_000_000;

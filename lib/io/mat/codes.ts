// The constants of level 5, from MathWorks, "MAT-File Format", chapter 1.

export const HEADER_BYTES = 128;

/** The data types of elements. */
export const Type = {
  int8: 1,
  uint8: 2,
  int16: 3,
  uint16: 4,
  int32: 5,
  uint32: 6,
  single: 7,
  double: 9,
  int64: 12,
  uint64: 13,
  matrix: 14,
  compressed: 15,
  utf8: 16,
  utf16: 17,
  utf32: 18,
} as const;

/** The classes of arrays. Those from `double` to `uint64` are numeric. */
export const Class = {
  cell: 1,
  struct: 2,
  object: 3,
  char: 4,
  sparse: 5,
  double: 6,
  uint8: 9,
  int64: 14,
  uint64: 15,
  function: 16,
  opaque: 17,
} as const;

/** Bits beside the class in an array's first word. */
export const Flag = { complex: 0x800, logical: 0x200 } as const;

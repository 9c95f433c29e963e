// Small files of each text format, shared by the tests of meaning, of encodings and of damage.

export const bytes = (text: string): Uint8Array => new TextEncoder().encode(text);

export const MPS = `NAME sample
OBJSENSE
 MAX
ROWS
 L cap
 N cost
 G need
 E up
 E down
COLUMNS
 x cost 1.5e+00 cap 1
 x need 2
 M1 'MARKER' 'INTORG'
 y cost -2 up 3
 M2 'MARKER' 'INTEND'
 z down 4 cap 5
RHS
 RHS cost 7 cap 10
 RHS need 1 up 2
 RHS down 3
RANGES
 RNG cap -4 need 2
 RNG up 1 down -1
BOUNDS
 MI BND x
 UP BND y 9
 FX BND z 2.5e-01
QUADOBJ
 x x -2
 x z 1
ENDATA
`;

export const SDPA = `" two variables, a full block and a diagonal one
2 = mDIM
2 = nBLOCK
(2, -2) = bLOCKsTRUCT
{+1.0e+01, 20}
0 1 1 1 3
0 2 2 2 2
1 1 1 2 5.0e-01
1 2 1 1 1
2 1 2 2 6
`;

export const MATRIX_MARKET = `%%MatrixMarket matrix coordinate real symmetric
% a comment
3 3 3
1 1 4.0e+00
3 1 -1.5
2 2 2
`;

export const CSV = "time,speed,force\n0,1.5,-2\n0.25,2.5e-03,4\n0.5,7,8\n";

/**
 * Maximise v₃ + 4x₂ with v₃ = 2x₀ + sin x₁, subject to 1 ≤ x₀x₁ + v₃ + 5 + 3x₂ ≤ 9 and x₀ − x₁ = 0.5, with x₂ integer.
 */
export const NL = `g3 1 1 0	# problem sample
 3 2 1 1 1	# vars, constraints, objectives, ranges, eqns
 1 1
 0 0
 2 2 2
 0 0 0 1
 0 1 0 0 0
 5 3
 0 0
 1 0 0 0 0
S4 1 scaling_factor
0 2.5
V3 1 0
0 2
o41	#sin
v1
C0
o54
3
o2
v0
v1
v3
n5
C1
n0
O0 1
v3
d1
0 1
x2
0 1.5e+00
2 1
r
0 1 9
4 0.5
b
2 -1
3
1 7
k2
2
4
J0 3
0 0
1 0
2 3
J1 2
0 1
1 -1
G0 3
0 0
1 0
2 4
`;

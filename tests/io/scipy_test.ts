import { assertEquals, assertInstanceOf } from "@std/assert";
import {
  type MatStruct,
  MatUnsupported,
  NdArray,
  readCsv,
  readMat,
  readMatrixMarket,
  writeCsv,
  writeMat,
  writeMatrixMarket,
} from "../../lib/io/mod.ts";
import { complexMatrix, matrix, sparse, zeros } from "../../lib/linalg/mod.ts";
import { pythonTest } from "../support/python.ts";
import { assertSurvivesMutations } from "./mutations.ts";

const A = matrix([[1 / 3, 0, -2], [0, 1e-300, 5]]), B = matrix([[0, 1, 0], [0, 2, -3]]);
const matrices = { A, S: sparse(A), Z: complexMatrix(A, B) };
const cube = new NdArray([2, 1, 3], Float64Array.of(0, 1, 2, 3, 4, 5));
const SAME_IN_PYTHON = `
import numpy as np, scipy.io as io, scipy.sparse as sp
A = np.array([[1 / 3, 0, -2], [0, 1e-300, 5]])
S, Z = sp.csc_matrix(A), A + 1j * np.array([[0, 1, 0], [0, 2, -3]])
W, cube = sp.csc_matrix(Z), np.arange(6.0).reshape((2, 1, 3), order="F")
`;

pythonTest("SciPy reads what we write", ["scipy"], async (python, folder) => {
  const all = { ...matrices, W: complexMatrix(sparse(A), sparse(B)) };
  const others = { cube, none: sparse([[0, 0]]), about: { title: "Größe ∞", on: true }, list: ["a", [1, 2]] };
  const runs = [{ k: 1 }, { k: 2 }];
  for (const compress of [true, false]) {
    await writeMat(`${folder}/${compress}.mat`, { ...all, ...others, runs }, { compress });
  }
  for (const [name, value] of Object.entries(all)) await writeMatrixMarket(`${folder}/${name}.mtx.gz`, value);
  await writeCsv(`${folder}/A.csv`, A, { header: ["a", "b", "c"] });
  const printed = await python(`${SAME_IN_PYTHON}
def same(x, y):
    return sp.issparse(x) == sp.issparse(y) and x.shape == y.shape and (x != y).sum() == 0
for path in ["true.mat", "false.mat"]:
    m = io.loadmat(path)
    for name in ["A", "S", "Z", "W", "cube"]: assert same(m[name], globals()[name]), name
    assert same(m["none"], sp.csc_matrix((1, 2)))
    m = io.loadmat(path, simplify_cells=True)
    assert m["about"] == {"title": "Gr\\u00f6\\u00dfe \\u221e", "on": 1} and m["runs"] == [{"k": 1}, {"k": 2}], m
    assert m["list"][0] == "a" and list(m["list"][1]) == [1, 2]
for name in "ASZW": assert same(io.mmread(name + ".mtx.gz"), globals()[name]), name
print(same(np.loadtxt("A.csv", delimiter=",", skiprows=1), A))`);
  assertEquals(printed.trim(), "True");
});

pythonTest("we read what SciPy writes", ["scipy"], async (python, folder) => {
  await python(`${SAME_IN_PYTHON}
basic = dict(A=A, S=S, Z=Z, title="two words")
io.savemat("4.mat", basic, format="4")
more = dict(basic, cube=cube, about={"n": np.int16(-3)}, list=np.array(["a", np.float32(0.5)], dtype=object))
io.savemat("5.mat", more)
io.savemat("7.mat", more, do_compression=True)
for name in "ASZ": io.mmwrite(name + ".mtx", globals()[name], precision=17)
io.mmwrite("symmetric.mtx", sp.coo_matrix([[1, 2], [2, 0]]))
np.savetxt("A.txt", A, header="a b c")`);
  const basic = { ...matrices, title: "two words" };
  const more = { ...basic, cube, about: { n: matrix([[-3]]) }, list: ["a", matrix([[0.5]])] };
  assertEquals(await readMat<object>(`${folder}/4.mat`), basic);
  for (const level of [5, 7]) assertEquals(await readMat<object>(`${folder}/${level}.mat`), more);
  for (const [name, value] of Object.entries(matrices)) {
    assertEquals<unknown>(await readMatrixMarket(`${folder}/${name}.mtx`), value);
  }
  assertEquals((await readMatrixMarket(`${folder}/symmetric.mtx`)).toArray(), [[1, 2], [2, 0]]);
  assertEquals(await readCsv(`${folder}/A.txt`), A);
  await assertSurvivesMutations(readMat, await Deno.readFile(`${folder}/4.mat`));
});

pythonTest("version 7.3 is read from HDF5 in MATLAB's layout", ["scipy", "h5py"], async (python, folder) => {
  await python(`${SAME_IN_PYTHON}
import h5py
def tagged(node, kind, **more):
    node.attrs["MATLAB_class"] = np.bytes_(kind)
    for name, value in more.items(): node.attrs["MATLAB_" + name] = value
    return node
def put(group, name, data, kind="double", **more):
    return tagged(group.create_dataset(name, data=np.asarray(data).T, compression="gzip"), kind, **more)
with h5py.File("73.mat", "w", userblock_size=512) as f:
    put(f, "A", A); put(f, "cube", cube)
    put(f, "Z", Z.view([("real", "f8"), ("imag", "f8")]))
    put(f, "title", np.array([[104, 105]], "u2"), "char")
    put(f, "empty", np.array([0, 3], "u8"), empty=np.uint8(1))
    put(f, "handle", [[1]], "function_handle", object_decode=1)
    g = tagged(f.create_group("S"), "double", sparse=np.uint64(2))
    g["data"], g["ir"], g["jc"] = S.data, S.indices.astype("u8"), S.indptr.astype("u8")
    put(tagged(f.create_group("about"), "struct"), "n", np.array([[-3]], "i2"), "int16")
    refs = [put(f.require_group("#refs#"), name, [[value]]).ref for name, value in [("a", 1.0), ("b", 2.0)]]
    put(f, "list", np.array([refs], dtype=h5py.ref_dtype), "cell")
with open("73.mat", "r+b") as f: f.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\\0\\2IM")`);
  const file = await Deno.readFile(`${folder}/73.mat`), { handle, empty, ...rest } = await readMat<MatStruct>(file);
  const list = [matrix([[1]]), matrix([[2]])];
  assertEquals<unknown>(rest, { ...matrices, cube, title: "hi", about: { n: matrix([[-3]]) }, list });
  assertEquals(empty, zeros(0, 3));
  assertInstanceOf(handle, MatUnsupported);
  await assertSurvivesMutations(readMat, file, 60);
});

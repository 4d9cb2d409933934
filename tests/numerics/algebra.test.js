import { Matrix, solve } from "ml-matrix";
import { expect, test } from "vitest";
import { bandLu } from "../../src/numerics/algebra/band-lu.ts";
import { conjugateGradients, spectralRange } from "../../src/numerics/algebra/conjugate-gradients.ts";
import { lowestModes } from "../../src/numerics/algebra/eigen.ts";
import { factor, saddleOrder, solverOn } from "../../src/numerics/algebra/ldl.ts";
import { Assembler, diagonalMatrix, multiply, toDense } from "../../src/numerics/algebra/sparse.ts";
import { filled, range, scrambled } from "../../src/numerics/algebra/vectors.ts";
import { gap } from "../support/lab.js";

const denseSolution = (A, b) =>
  Float64Array.from(solve(new Matrix(toDense(A)), Matrix.columnVector(b)).to1DArray());

/** This is the Laplacian of a graph with scattered links, plus the identity. */
function definite(size, stream, room = 0) {
  const assembler = new Assembler(size + room).addMatrix(diagonalMatrix(filled(size, 1)));
  scrambled(2 * size, stream).forEach((x, k) =>
    assembler.addElement([k >> 1, Math.floor((size * (x + 1)) / 2)], [1, -1, -1, 1], 1 + k),
  );
  return assembler;
}

function line(size) {
  const assembler = new Assembler(size);
  for (let k = -1; k < size; k++) assembler.addElement([k, k + 1 < size ? k + 1 : -1], [1, -1, -1, 1]);
  return assembler.build();
}

test.each([1, 2, 7, 61, 150])("LDLᵀ of %i unknowns agrees with a dense solve, in any order", (size) => {
  const A = definite(size, size).build();
  const b = scrambled(size, 1);
  const keys = scrambled(size, 2);
  for (const order of [range(size), range(size).sort((i, j) => keys[i] - keys[j])])
    expect(gap(solverOn(A, order)(b), denseSolution(A, b))).toBeLessThan(1e-11);
});

test("a saddle system is solved without pivoting", () => {
  const assembler = definite(40, 3, 5);
  for (const k of range(5))
    for (const i of [k, 7 * k + 5]) assembler.addElement([i, 40 + k], [0, 1, 1, 0], 1 + i);
  const A = assembler.build();
  const b = scrambled(45);
  const order = saddleOrder(A, range(40), [40, 41, 42, 43, 44]);
  expect(gap(solverOn(A, order)(b), denseSolution(A, b))).toBeLessThan(1e-11);
});

test("a dependent unknown is set to zero", () => {
  const assembler = new Assembler(3);
  for (const [a, b] of [
    [0.1, 0.7],
    [0.3, -0.2],
  ]) {
    const row = [a, b, a / 3 + b];
    assembler.addElement(
      [0, 1, 2],
      row.flatMap((x) => row.map((y) => x * y)),
    );
  }
  const A = assembler.build();
  const x = factor(A, range(3), { drop: 1e-13 })(multiply(A, Float64Array.of(0, 0, 3)));
  expect(gap(x, Float64Array.of(1, 3, 0))).toBeLessThan(1e-12);
});

test("banded LU pivots past a zero diagonal", () => {
  const assembler = new Assembler(30);
  const entries = scrambled(900);
  for (const i of range(30))
    for (const j of range(30)) if (i !== j && Math.abs(i - j) <= 3) assembler.add(i, j, entries[30 * i + j]);
  const A = assembler.build();
  const b = scrambled(30, 1);
  expect(gap(bandLu(A, range(30))(b), denseSolution(A, b))).toBeLessThan(1e-10);
});

test("an eigenvalue is found as often as it occurs", () => {
  const values = filled(200).map((_, k) => (k < 5 ? 1 : k));
  const found = lowestModes(diagonalMatrix(values), diagonalMatrix(filled(200, 1)), range(200), 7).values;
  expect(gap(Float64Array.from(found), values.slice(0, 7))).toBeLessThan(1e-7);
});

test("conjugate gradients solve, and find the ends of the spectrum", () => {
  const A = line(40);
  const b = scrambled(40);
  const same = (x) => x;
  const apply = (x) => multiply(A, x);
  expect(
    gap(conjugateGradients(apply, same, b, { tolerance: 1e-12, max: 60 }).x, denseSolution(A, b)),
  ).toBeLessThan(1e-10);
  const exact = Float64Array.of(1, 40).map((k) => 2 - 2 * Math.cos((Math.PI * k) / 41));
  expect(gap(Float64Array.from(spectralRange(apply, same, 40)), exact)).toBeLessThan(1e-9);
});

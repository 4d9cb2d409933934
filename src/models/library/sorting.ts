/** This module holds sorting, ranks and quantiles. */
import { int, loop, real, variable, when, type Int } from "../../kernel/index.ts";
import { indexed, picked } from "../indexing.ts";
import { lowering } from "../lowering.ts";
import {
  container,
  copyInto,
  each,
  elementwise,
  realAt,
  scalar,
  stored,
  sumOf,
  type Value,
} from "../value.ts";
import { zeros } from "./algebra.ts";
import { of, type Functions } from "./overload.ts";

/** Gives the places of the elements in order, counted from 0, by a merge sort from the bottom up. Ties keep their order. */
export function orderOf(x: Value, descending: boolean): Value {
  const [size] = x.dims;
  const [order, merged] = [zeros("int", [size]), zeros("int", [size])];
  const key = (place: Int) => realAt(x, order.at([place.min(size.n.sub(1))]) as Int);
  each(size, (i) => order.set!([i], i));
  const width = variable(real(1));
  loop(Math.ceil(Math.log2(Math.max(1, size.max))), () => {
    const run = width.get().toInt();
    const taken = variable(real(0));
    each(size, (k) => {
      const start = k.sub(k.mod(run.mul(2)));
      when(k.eq(start), () => taken.set(real(0)));
      const left = start.add(taken.get().toInt());
      const right = k.sub(taken.get().toInt()).add(run);
      const overtakes = descending ? key(right).gt(key(left)) : key(right).lt(key(left));
      const fromRight = left
        .ge(start.add(run))
        .or(right.lt(start.add(run.mul(2)).min(size.n)).and(overtakes));
      merged.set!([k], order.at([fromRight.select(right.toReal(), left.toReal()).toInt()]));
      taken.update((before) => before.add(fromRight.select(0, 1)));
    });
    copyInto(order, merged);
    width.update((before) => before.mul(2));
  });
  return order;
}

function sorted(values: Value, descending = false): Value {
  const x = stored(values);
  const order = orderOf(x, descending);
  return container(x.base, x.dims, (i) => x.at([order.at([i]) as Int]));
}

const sortIndices = (descending: boolean) =>
  of(["vector"], (x) => {
    const order = orderOf(stored(x), descending);
    return container("int", x.dims, (i) => (order.at([i]) as Int).add(1));
  });

/** This is type 7 of Hyndman and Fan (1996). */
function quantile(values: Value, probabilities: Value): Value {
  lowering().insist(
    values.dims[0].n,
    1,
    2 ** 31 - 1,
    () => "There is no quantile of nothing. Check the size.",
  );
  const x = sorted(values);
  const last = x.dims[0].n.sub(1);
  return elementwise([probabilities], "", (p) => {
    lowering().require(p.ge(0).and(p.le(1)), "The probability of a quantile must be from 0 to 1.");
    const place = p.mul(last.toReal());
    const low = place.toInt().max(int(0)).min(last);
    const [below, above] = [low, low.add(1).min(last)].map((i) => realAt(x, i));
    return below.add(above.sub(below).mul(place.sub(low.toReal())));
  });
}

export const SORTING: Functions = {
  sort_asc: of(["vector"], (x) => sorted(x)),
  sort_desc: of(["vector"], (x) => sorted(x, true)),
  sort_indices_asc: sortIndices(false),
  sort_indices_desc: sortIndices(true),
  rank: of(["vector", "int"], (values, place) => {
    const x = stored(values);
    const own = realAt(indexed(x, [picked(place, x.dims[0], "what is ranked")]));
    return scalar(sumOf(x, (other) => other.lt(own).select(1, 0)).toInt());
  }),
  quantile: of(["vector", "any"], quantile),
};

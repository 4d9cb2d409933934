import { loop, variable } from "../lang/control.ts";
import { int, real, type Int, type IntLike, type Real, type RealLike } from "../lang/values.ts";
import { local, type Store } from "../lang/vectors.ts";

export class Complex {
  constructor(
    readonly re: Real,
    readonly im: Real,
  ) {}

  add({ re, im }: Complex) {
    return new Complex(this.re.add(re), this.im.add(im));
  }
  sub({ re, im }: Complex) {
    return new Complex(this.re.sub(re), this.im.sub(im));
  }
  mul({ re, im }: Complex) {
    return new Complex(this.re.mul(re).sub(this.im.mul(im)), this.re.mul(im).add(this.im.mul(re)));
  }
  div(other: Complex) {
    return this.mul(new Complex(other.re, other.im.neg())).scale(real(1).div(other.squaredModulus()));
  }
  scale(factor: RealLike) {
    return new Complex(this.re.mul(factor), this.im.mul(factor));
  }
  timesI() {
    return new Complex(this.im.neg(), this.re);
  }
  squaredModulus(): Real {
    return this.re.square().add(this.im.square());
  }
  abs(): Real {
    return this.squaredModulus().sqrt();
  }
}

export const complex = (re: RealLike, im: RealLike = 0) => new Complex(real(re), real(im));

/** This is complex numbers in memory, each real part beside its imaginary one. */
export class ComplexStore {
  constructor(private readonly parts: Store) {}

  get length(): number {
    return this.parts.length / 2;
  }
  at(i: IntLike): Complex {
    const k = int(i).mul(2);
    return new Complex(this.parts.at(k), this.parts.at(k.add(1)));
  }
  set(i: IntLike, { re, im }: Complex): void {
    const k = int(i).mul(2);
    this.parts.set(k, re);
    this.parts.set(k.add(1), im);
  }
  row(i: IntLike, width: number): ComplexStore {
    return new ComplexStore(this.parts.row(i, 2 * width));
  }
}

export const complexLocal = (length: number) => new ComplexStore(local(2 * length));

/** Every thread of a workgroup goes through all the terms. */
export function complexSum(count: number, term: (i: Int) => Complex): Complex {
  const re = variable(real(0));
  const im = variable(real(0));
  loop(count, (i) => {
    const value = term(i);
    re.update((total) => total.add(value.re));
    im.update((total) => total.add(value.im));
  });
  return new Complex(re.get(), im.get());
}

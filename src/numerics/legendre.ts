/** Gives P₀(x) to P_degree(x), with their first and second derivatives. */
export function legendre(degree: number, x: number): [value: number, slope: number, bend: number][] {
  const rows: ReturnType<typeof legendre> = [
    [1, 0, 0],
    [x, 1, 0],
  ];
  for (let n = 1; n < degree; n++) {
    const [value, slope] = rows[n];
    const before = rows[n - 1];
    rows.push([
      ((2 * n + 1) * x * value - n * before[0]) / (n + 1),
      before[1] + (2 * n + 1) * value,
      before[2] + (2 * n + 1) * slope,
    ]);
  }
  return rows;
}

/** Gives the Gauss–Legendre rule on [0, length]. */
export function gaussRule(count: number, length: number): { at: number; weight: number }[] {
  return Array.from({ length: count }, (_, k) => {
    let x = -Math.cos((Math.PI * (k + 0.75)) / (count + 0.5));
    for (let pass = 0; pass < 6; pass++) {
      const [value, slope] = legendre(count, x)[count];
      x -= value / slope;
    }
    return { at: (length * (x + 1)) / 2, weight: length / ((1 - x * x) * legendre(count, x)[count][1] ** 2) };
  });
}

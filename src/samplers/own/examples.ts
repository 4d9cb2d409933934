/** These are moves to start from. The first is the default. */
export const MOVE_EXAMPLES = {
  "Random walk": `// Random walk
real h = 1.2 / sqrt(D);
for (i in 1:D)
  y[i] = normal_rng(x[i], h);
`,
  Stretch: `// Stretch move
real z = uniform_rng(1, 2)^2 / 2;
y = a + z * (x - a);
log_ratio = (D - 1) * log(z);
`,
  MALA: `// MALA
real h = 0.2;
real s = sqrt(2 * h);
vector[D] ahead = x + h * grad;
y = to_vector(normal_rng(ahead, s));
vector[D] back =
  y + h * grad_log_density(y);
log_ratio = normal_lpdf(x | back, s)
  - normal_lpdf(y | ahead, s);
`,
  Broken: `// Longer steps far out
real h = 0.3 + 0.5 * norm2(x);
for (i in 1:D)
  y[i] = normal_rng(x[i], h);
// Is the way back as likely?
`,
};

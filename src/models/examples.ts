/** Programs to start from. */
import { hostRandom } from "../kernel/index.ts";

export interface Example {
  title: string;
  code: string;
  /** The data are made when asked for, since most pages need none. */
  data(): string;
}

const table = (header: string, rows: number, row: (k: number) => (number | string)[]) =>
  `${header}\n${Array.from({ length: rows }, (_, k) => `${row(k)}\n`).join("")}`;

export const EXAMPLES: Example[] = [
  {
    title: "Line fit with outliers",
    code: `// Each point follows the line, or else is
// an outlier. The data are simulated.
data {
  int<lower=1> N;
  vector[N] x;
  vector[N] y;
}
parameters {
  real slope;
  real intercept;
  real<lower=0> sigma;
  real<lower=0, upper=1> outliers;
}
model {
  slope ~ normal(0, 5);
  intercept ~ normal(0, 5);
  sigma ~ lognormal(0, 1);
  outliers ~ beta(2, 8);
  for (n in 1:N) {
    real line = intercept + slope * x[n];
    target += log_mix(outliers,
      normal_lpdf(y[n] | 5, 10),
      normal_lpdf(y[n] | line, sigma));
  }
}
`,
    data() {
      const random = hostRandom(1);
      return table("x,y", 30, (k) => {
        const x = k / 3;
        const y = k % 7 === 3 ? 5 + 10 * random.normal() : 1 + 0.8 * x + 0.5 * random.normal();
        return [x.toFixed(2), y.toFixed(2)];
      });
    },
  },
  {
    title: "Eight schools",
    code: `// The effect of coaching at eight schools, each
// measured with a known error (Rubin 1981).
data {
  int<lower=1> J;
  vector[J] y;
  vector<lower=0>[J] sigma;
}
parameters {
  real mu;
  real<lower=0> tau;
  vector[J] z;
}
transformed parameters {
  vector[J] theta = mu + tau * z;
}
model {
  mu ~ normal(0, 5);
  tau ~ cauchy(0, 5);
  z ~ std_normal();
  y ~ normal(theta, sigma);
}
`,
    data: () => `{ "y": [28, 8, -3, 7, -1, 1, 18, 12],\n  "sigma": [15, 10, 16, 11, 9, 11, 10, 18] }\n`,
  },
  {
    title: "Logistic regression",
    code: `// The columns X1 and X2 make the matrix X.
// The data are simulated, with beta = (1.5, -1).
data {
  int<lower=1> N;
  int<lower=1> K;
  matrix[N, K] X;
  array[N] int<lower=0, upper=1> y;
}
parameters {
  vector[K] beta;
  real alpha;
}
model {
  beta ~ normal(0, 2.5);
  alpha ~ normal(0, 5);
  y ~ bernoulli_logit(alpha + X * beta);
}
`,
    data() {
      const random = hostRandom(2);
      return table("X1,X2,y", 60, () => {
        const a = random.normal();
        const b = 0.6 * a + 0.8 * random.normal();
        return [
          a.toFixed(2),
          b.toFixed(2),
          Number(random.uniform() < 1 / (1 + Math.exp(-0.5 - 1.5 * a + b))),
        ];
      });
    },
  },
];

export const exampleWithData = (text: string) => EXAMPLES.find((example) => example.data() === text);

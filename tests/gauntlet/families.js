/** Generated posteriors with exact answers. Each family makes a problem from a stream of random numbers. */
import { total } from "../../src/numerics/arrays.ts";
import { range } from "../support/statistics.js";
import { linearModel, mixed, onGrid } from "./exact.js";

const between = (random, low, high) => low + (high - low) * random.uniform();
const logBetween = (random, low, high) => Math.exp(between(random, Math.log(low), Math.log(high)));
const wholeBetween = (random, low, high) => Math.floor(between(random, low, high + 1));
const formula = (logp, bounds = "") => ({
  preset: { target: "formula", "target.logp": logp, "target.bounds": bounds },
});
const byName = (stem, laws) => Object.fromEntries(laws.map((law, i) => [`${stem}[${i + 1}]`, law]));

function sharesOf(random, count) {
  const sizes = range(count, () => logBetween(random, 1, 10));
  return sizes.map((size) => size / total(count, (k) => sizes[k]));
}

function frequency(random, amplitude) {
  const span = logBetween(random, 100, 1000);
  const f = between(random, 0.02, 0.95);
  const phase = between(random, 0, 2 * Math.PI);
  const t = range(wholeBetween(random, 20, 40), () => between(random, 0, span));
  const y = t.map((time) => 1 + amplitude * Math.sin(2 * Math.PI * f * time + phase) + random.normal());
  const wave = (kind, at) => t.map((time) => kind(2 * Math.PI * at * time));
  return {
    model: `data { int N; vector[N] t; vector[N] y; }
      parameters { real<lower=0.01, upper=1> f; real a; real b; real c; }
      model { a ~ normal(0, 10); b ~ normal(0, 10); c ~ normal(0, 10);
        y ~ normal(c + a * sin(2 * pi() * f * t) + b * cos(2 * pi() * f * t), 1); }`,
    data: { N: t.length, t, y },
    exact: {
      f: onGrid(
        (at) => linearModel([wave(Math.sin, at), wave(Math.cos, at), t.map(() => 1)], y, 10),
        0.01,
        1,
        Math.ceil(span * amplitude * 20),
      ),
    },
  };
}

function islands(random, dim, count, [narrowest, widest]) {
  const weights = sharesOf(random, count);
  const sds = range(count, () => logBetween(random, narrowest, widest));
  const centres = range(count, () => range(dim, () => between(random, -30, 30)));
  const laws = range(dim, (i) =>
    mixed(
      weights,
      range(count, (k) => ({ mean: centres[k][i], sd: sds[k] })),
    ),
  );
  return { weights, sds, centres, laws };
}

export const HARD = {
  "a strong period": (random) => frequency(random, between(random, 3, 8)),
  "a faint period": (random) => frequency(random, between(random, 0.8, 1.6)),

  "the time of a dip"(random) {
    const width = logBetween(random, 0.1, 1);
    const at = between(random, 5, 95);
    const t = range(300, (k) => (k + random.uniform()) / 3);
    const shape = (centre) => t.map((time) => -Math.exp(-0.5 * ((time - centre) / width) ** 2));
    const depth = between(random, 4, 12);
    const y = shape(at).map((value) => 2 + depth * value + random.normal());
    return {
      model: `data { int N; vector[N] t; vector[N] y; real width; }
        parameters { real<lower=0, upper=100> when; real depth; real level; }
        model { depth ~ normal(0, 10); level ~ normal(0, 10);
          y ~ normal(level - depth * exp(-0.5 * square((t - when) / width)), 1); }`,
      data: { N: t.length, t, y, width },
      exact: {
        when: onGrid((centre) => linearModel([shape(centre), t.map(() => 1)], y, 10), 0, 100, 20_000),
      },
    };
  },

  "a dip with sharp edges"(random) {
    const half = between(random, 0.6, 2);
    const at = between(random, 5, 95);
    const t = range(100, (k) => k + random.uniform());
    const shape = (centre) => t.map((time) => -Number(Math.abs(time - centre) < half));
    const depth = between(random, 5, 10);
    const y = shape(at).map((value) => depth * value + random.normal());
    return {
      model: `data { int N; vector[N] t; vector[N] y; real half; }
        parameters { real<lower=0, upper=100> when; real depth; }
        model { depth ~ normal(0, 10); for (n in 1:N) y[n] ~ normal(abs(t[n] - when) < half ? -depth : 0, 1); }`,
      data: { N: t.length, t, y, half },
      exact: { when: onGrid((centre) => linearModel([shape(centre)], y, 10), 0, 100, 200_000) },
    };
  },

  "mirror images"(random) {
    const y = range(wholeBetween(random, 1, 6), () => logBetween(random, 2, 20));
    const tilt = y.map((square) => between(random, -2, 2) / Math.sqrt(square));
    const law = (i) =>
      onGrid((x) => -0.5 * ((x * x - y[i]) / 0.3) ** 2 - 0.5 * ((x - tilt[i]) / 2) ** 2, -6, 6, 12_000);
    return {
      model: `data { int D; vector[D] y; vector[D] tilt; } parameters { vector[D] x; }
        model { x ~ normal(tilt, 2); y ~ normal(square(x), 0.3); }`,
      data: { D: y.length, y, tilt },
      exact: byName("x", range(y.length, law)),
    };
  },

  "islands in a formula"(random) {
    const names = ["x", "y", "z"].slice(0, wholeBetween(random, 1, 3));
    const { weights, sds, centres, laws } = islands(
      random,
      names.length,
      wholeBetween(random, 2, 5),
      [0.1, 2],
    );
    const terms = weights.map((weight, k) => {
      const squares = names.map((name, i) => `(${name} - (${centres[k][i]}))^2`).join(" + ");
      return `${Math.log(weight) - names.length * Math.log(sds[k])} - (${squares}) / ${2 * sds[k] ** 2}`;
    });
    return {
      ...formula(terms.reduce((left, right) => `log_sum_exp(${left}, ${right})`)),
      exact: Object.fromEntries(names.map((name, i) => [name, laws[i]])),
    };
  },

  "islands in many dimensions"(random) {
    const D = wholeBetween(random, 5, 20);
    const { weights, sds, centres, laws } = islands(random, D, wholeBetween(random, 2, 4), [0.5, 1.5]);
    return {
      model: `data { int D; int K; vector[K] w; vector[K] s; array[K] vector[D] m; } parameters { vector[D] x; }
        model { vector[K] terms; for (k in 1:K) terms[k] = log(w[k]) + normal_lpdf(x | m[k], s[k]);
          target += log_sum_exp(terms); }`,
      data: { D, K: weights.length, w: weights, s: sds, m: centres },
      exact: byName("x", laws),
    };
  },

  "a spike on a slab"(random) {
    const D = wholeBetween(random, 1, 6);
    const weight = between(random, 0.2, 0.8);
    const spike = logBetween(random, 0.01, 0.1);
    const law = mixed(
      [weight, 1 - weight],
      [
        { mean: 0, sd: spike },
        { mean: 0.3, sd: 2 },
      ],
    );
    return {
      model: `data { int D; real w; real s; } parameters { vector[D] x; }
        model { target += log_mix(w, normal_lpdf(x | 0, s), normal_lpdf(x | 0.3, 2)); }`,
      data: { D, w: weight, s: spike },
      exact: byName(
        "x",
        range(D, () => law),
      ),
    };
  },

  "an angle across its bound"(random) {
    const kappa = logBetween(random, 5, 500);
    const centre = Math.PI + between(random, -2, 2) / Math.sqrt(kappa);
    return {
      ...formula(`${kappa} * cos(a - ${centre})`, `${-Math.PI} < a < ${Math.PI}`),
      exact: { a: onGrid((a) => kappa * Math.cos(a - centre), -Math.PI, Math.PI, 20_000) },
    };
  },

  "switching labels"(random) {
    const K = wholeBetween(random, 2, 4);
    const each = 12;
    const clusters = range(K, (k) => range(each, () => 14 * k - 10 + random.normal()));
    // The clusters lie so far apart that each point belongs to one mean, and every labelling has the same mass.
    const precision = each + 1 / 30 ** 2;
    const laws = clusters.map((y) => ({ mean: total(each, (n) => y[n]) / precision, sd: precision ** -0.5 }));
    return {
      model: `data { int K; int N; vector[N] y; } parameters { vector[K] mu; }
        model { mu ~ normal(0, 30); for (n in 1:N) target += log_sum_exp(-0.5 * square(y[n] - mu)); }`,
      data: { K, N: K * each, y: clusters.flat() },
      exact: byName(
        "mu",
        range(K, () =>
          mixed(
            range(K, () => 1 / K),
            laws,
          ),
        ),
      ),
    };
  },

  "a product of two unknowns"(random) {
    const y = logBetween(random, 2, 8);
    const noise = logBetween(random, 0.1, 0.5);
    const tilt = between(random, -0.6, 0.6);
    const marginal = (a) => -0.5 * ((a - tilt) / 2) ** 2 + linearModel([[a / noise]], [y / noise], 2);
    return {
      ...formula(`-((a * b - ${y}) / ${noise})^2 / 2 - (a - (${tilt}))^2 / 8 - b^2 / 8`),
      exact: { a: onGrid(marginal, -14, 14, 20_000) },
    };
  },

  "readings that conflict"(random) {
    const y = range(wholeBetween(random, 2, 6), () => between(random, -40, 40));
    const scale = logBetween(random, 0.02, 0.5);
    const logDensity = (mu) =>
      -0.5 * (mu / 30) ** 2 - total(y.length, (n) => Math.log1p(((y[n] - mu) / scale) ** 2));
    return {
      model: `data { int N; vector[N] y; real s; } parameters { real mu; } model { mu ~ normal(0, 30); y ~ cauchy(mu, s); }`,
      data: { N: y.length, y, s: scale },
      exact: { mu: onGrid(logDensity, -150, 150, 150_000) },
    };
  },

  "mass at the bounds"(random) {
    const [a, b] = range(2, () => logBetween(random, 0.02, 0.6));
    return {
      model: `data { real a; real b; } parameters { real<lower=0, upper=1> p; } model { p ~ beta(a, b); }`,
      data: { a, b },
      exact: { p: { mean: a / (a + b), sd: Math.sqrt((a * b) / (a + b + 1)) / (a + b) } },
    };
  },

  "awkward units"(random) {
    const laws = range(3, () => {
      const mean = 10 ** between(random, -25, 35);
      return { mean, sd: mean * logBetween(random, 0.001, 0.3) };
    });
    const names = ["m", "q", "r"];
    return {
      ...formula(names.map((name, i) => `- ((${name} - ${laws[i].mean}) / ${laws[i].sd})^2 / 2`).join(" ")),
      exact: Object.fromEntries(names.map((name, i) => [name, laws[i]])),
    };
  },
};

export const EASY = {
  "a regression"(random) {
    const x = range(40, () => between(random, 0, 10));
    const y = x.map((value) => 1 + 0.5 * value + random.normal());
    const ones = x.map(() => 1);
    const marginal = (own, other) => (value) =>
      -0.5 * (value / 5) ** 2 +
      linearModel(
        [other],
        y.map((reading, n) => reading - value * own[n]),
        5,
      );
    return {
      model: `data { int N; vector[N] x; vector[N] y; } parameters { real a; real b; }
        model { a ~ normal(0, 5); b ~ normal(0, 5); y ~ normal(a + b * x, 1); }`,
      data: { N: x.length, x, y },
      exact: { a: onGrid(marginal(ones, x), -4, 6, 1000), b: onGrid(marginal(x, ones), -0.5, 1.5, 1000) },
    };
  },

  "rates from counts"(random) {
    const counts = range(5, () => wholeBetween(random, 0, 20));
    return {
      model: `data { array[5] int n; } parameters { vector<lower=0>[5] rate; } model { rate ~ gamma(2, 1); n ~ poisson(rate); }`,
      data: { n: counts },
      exact: byName(
        "rate",
        counts.map((n) => ({ mean: (n + 2) / 2, sd: Math.sqrt(n + 2) / 2 })),
      ),
    };
  },

  "shares of a whole"(random) {
    const alpha = range(4, () => between(random, 1, 20));
    const whole = total(4, (k) => alpha[k]);
    return {
      model: `data { vector[4] alpha; } parameters { simplex[4] p; } model { p ~ dirichlet(alpha); }`,
      data: { alpha },
      exact: byName(
        "p",
        alpha.map((a) => ({ mean: a / whole, sd: Math.sqrt((a * (whole - a)) / (whole + 1)) / whole })),
      ),
    };
  },

  "a gentle banana"(random) {
    const bend = between(random, 0.1, 0.5);
    return {
      ...formula(`-x^2 / 2 - (y - ${bend} * x^2)^2 / 2`),
      exact: { x: { mean: 0, sd: 1 }, y: { mean: bend, sd: Math.sqrt(1 + 2 * bend ** 2) } },
    };
  },
};

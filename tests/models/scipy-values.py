"""Writes scipy-values.json: Stan expressions in a, b, c and d, with SciPy's values at a few points.

    python3 tests/models/scipy-values.py && npm run format
"""
import json
from pathlib import Path

import numpy as np
from scipy import special, stats

LOCATED = [(0.5, -0.25, 1.5), (-7, 1, 0.75), (40, 38, 3)]
SHAPED = [(0.5, 2.5, 1.5), (7, 0.75, 3), (0.03125, 9, 0.25)]
SCALED = [(0.5, 1.5), (7, 3), (0.03125, 0.25)]
UNIT = [(0.25,), (0.875,), (0.001953125,)]
REALS = [(0.375,), (-3.5,), (0.0009765625,), (11,)]
POSITIVES = [(0.03125,), (0.75,), (7.5,), (120,)]
PAIRS = [(0.5, 2.5), (9, 0.75), (300, 2)]

# With distribution functions.
TAILED = {
    "normal(b, c)": (lambda b, c: stats.norm(b, c), LOCATED),
    "std_normal()": (lambda: stats.norm(), REALS),
    "cauchy(b, c)": (lambda b, c: stats.cauchy(b, c), LOCATED),
    "logistic(b, c)": (lambda b, c: stats.logistic(b, c), LOCATED),
    "double_exponential(b, c)": (lambda b, c: stats.laplace(b, c), LOCATED),
    "gumbel(b, c)": (lambda b, c: stats.gumbel_r(b, c), [(0.5, -0.25, 1.5), (-1, 1, 0.75), (60, 38, 3)]),
    "student_t(b, c, d)": (lambda b, c, d: stats.t(b, c, d), [(0, 3, 0, 10), (-9, 2.5, 1, 0.75), (1.5, 400, 0, 1)]),
    "lognormal(b, c)": (lambda b, c: stats.lognorm(c, scale=np.exp(b)), SHAPED),
    "exponential(b)": (lambda b: stats.expon(scale=1 / b), SCALED),
    "weibull(b, c)": (lambda b, c: stats.weibull_min(b, scale=c), SHAPED),
}
CONTINUOUS = {
    "skew_normal(b, c, d)": (lambda b, c, d: stats.skewnorm(d, b, c), [(0.5, -0.25, 1.5, 2), (-3, 1, 0.75, 1.5)]),
    "exp_mod_normal(b, c, d)": (lambda b, c, d: stats.exponnorm(1 / (c * d), b, c), [(0.5, -0.25, 1.5, 2), (9, 1, 0.75, 0.5)]),
    "gamma(b, c)": (lambda b, c: stats.gamma(b, scale=1 / c), SHAPED),
    "inv_gamma(b, c)": (lambda b, c: stats.invgamma(b, scale=c), SHAPED),
    "chi_square(b)": (lambda b: stats.chi2(b), SCALED),
    "inv_chi_square(b)": (lambda b: stats.invgamma(b / 2, scale=0.5), SCALED),
    "scaled_inv_chi_square(b, c)": (lambda b, c: stats.invgamma(b / 2, scale=b * c * c / 2), SHAPED),
    "frechet(b, c)": (lambda b, c: stats.invweibull(b, scale=c), SHAPED[:2]),
    "rayleigh(b)": (lambda b: stats.rayleigh(scale=b), SCALED),
    "pareto(b, c)": (lambda b, c: stats.pareto(c, scale=b), [(3, 2.5, 1.5), (70, 0.75, 3)]),
    "beta(b, c)": (lambda b, c: stats.beta(b, c), [(0.25, 1, 1), (0.875, 0.5, 3), (0.125, 40, 300)]),
    "beta_proportion(b, c)": (lambda b, c: stats.beta(b * c, (1 - b) * c), [(0.25, 0.375, 7), (0.875, 0.5, 0.75)]),
    "uniform(b, c)": (lambda b, c: stats.uniform(b, c - b), [(0.5, -0.25, 1.5), (7, 1, 30)]),
}


def ordered_logistic(k, eta, cuts):
    above = np.concatenate([[1], special.expit(eta - np.array(cuts)), [0]])
    return np.log(above[k - 1] - above[k])


def lkj(r, eta):
    """Of the Cholesky factor with first column (1, r, 0.5) and L[3, 2] = 0.25, from its partial correlations."""
    rest = np.sqrt(0.75)
    symmetric = lambda x, shape: stats.beta(shape, shape, -1, 2).logpdf(x)
    return symmetric(r, eta + 0.5) + symmetric(0.5, eta + 0.5) + symmetric(0.25 / rest, eta) - np.log(rest)


X = np.array([[1, 2], [-1, 0.5]])
GLM = "[[1, 2], [-1, 0.5]], a, [b, c]'"
SMALL = [(0.5, -0.25, 0.75), (-1, 0.5, 0.25)]
line = lambda a, b, c: a + X @ [b, c]
nbinom = lambda n, mu, phi: stats.nbinom.logpmf(n, phi, phi / (phi + mu)).sum()

OTHERS = {
    "bernoulli_lpmf({1, 0, 0} | a)": (lambda a: stats.bernoulli.logpmf([1, 0, 0], a).sum(), UNIT),
    "bernoulli_logit_lpmf({1, 0, 0} | a)": (lambda a: stats.bernoulli.logpmf([1, 0, 0], special.expit(a)).sum(), REALS),
    "binomial_lpmf({0, 3, 12} | 12, a)": (lambda a: stats.binom.logpmf([0, 3, 12], 12, a).sum(), UNIT),
    "binomial_logit_lpmf({0, 3} | {5, 12}, a)": (lambda a: stats.binom.logpmf([0, 3], [5, 12], special.expit(a)).sum(), REALS),
    "beta_binomial_lpmf({0, 3, 12} | 12, a, b)": (lambda a, b: stats.betabinom.logpmf([0, 3, 12], 12, a, b).sum(), PAIRS),
    "poisson_lpmf({0, 3, 40} | a)": (lambda a: stats.poisson.logpmf([0, 3, 40], a).sum(), POSITIVES),
    "poisson_log_lpmf({0, 3, 40} | a)": (lambda a: stats.poisson.logpmf([0, 3, 40], np.exp(a)).sum(), REALS),
    "neg_binomial_lpmf({0, 7} | a, b)": (lambda a, b: stats.nbinom.logpmf([0, 7], a, b / (1 + b)).sum(), PAIRS),
    "neg_binomial_2_lpmf({0, 7} | b, a)": (lambda a, b: nbinom([0, 7], b, a), PAIRS),
    "neg_binomial_2_log_lpmf({0, 7} | b, a)": (lambda a, b: nbinom([0, 7], np.exp(b), a), PAIRS),
    "categorical_lpmf({1, 3} | [a / 2, a / 2, 1 - a]')": (lambda a: np.log(a / 2 * (1 - a)), UNIT),
    "categorical_logit_lpmf({2, 3} | [a, b, c]')": (lambda a, b, c: special.log_softmax([a, b, c])[1:].sum(), LOCATED),
    "multinomial_lpmf({2, 0, 5} | [a / 2, a / 2, 1 - a]')": (lambda a: stats.multinomial.logpmf([2, 0, 5], 7, [a / 2, a / 2, 1 - a]), UNIT),
    "ordered_logistic_lpmf({1, 2, 3, 3} | a, [b, c]')": (lambda a, b, c: sum(ordered_logistic(k, a, [b, c]) for k in [1, 2, 3, 3]), SMALL[:1]),
    "dirichlet_lpdf([a / 2, a / 2, 1 - a]' | [b, c, 2]')": (lambda a, b, c: stats.dirichlet.logpdf([a / 2, a / 2, 1 - a], [b, c, 2]), SHAPED[::2]),
    "multi_normal_lpdf({[a, 1]', [0, 2]'} | [b, 0]', [[2, c], [c, 3]])": (
        lambda a, b, c: stats.multivariate_normal([b, 0], [[2, c], [c, 3]]).logpdf([[a, 1], [0, 2]]).sum(), SMALL),
    "multi_normal_cholesky_lpdf([a, 1]' | [b, 0]', [[2, 0], [b, c]])": (
        lambda a, b, c: stats.multivariate_normal([b, 0], [[4, 2 * b], [2 * b, b * b + c * c]]).logpdf([a, 1]), SMALL),
    "lkj_corr_cholesky_lpdf([[1, 0, 0], [a, sqrt(1 - a^2), 0], [0.5, 0.25, sqrt(0.6875)]] | b)": (lambda a, b: lkj(a, b), [(0.5, 2), (-0.25, 0.75)]),
    f"normal_id_glm_lpdf([1, 2]' | {GLM}, 3)": (lambda a, b, c: stats.norm.logpdf([1, 2], line(a, b, c), 3).sum(), SMALL),
    f"bernoulli_logit_glm_lpmf({{1, 0}} | {GLM})": (lambda a, b, c: stats.bernoulli.logpmf([1, 0], special.expit(line(a, b, c))).sum(), SMALL),
    f"poisson_log_glm_lpmf({{4, 0}} | {GLM})": (lambda a, b, c: stats.poisson.logpmf([4, 0], np.exp(line(a, b, c))).sum(), SMALL),
    f"neg_binomial_2_log_glm_lpmf({{4, 0}} | {GLM}, 3)": (lambda a, b, c: nbinom([4, 0], np.exp(line(a, b, c)), 3), SMALL),
    "lgamma(a) + log1p(a) + log10(a) + cbrt(a) + acosh(1 + a)": (
        lambda a: special.gammaln(a) + np.log1p(a) + np.log10(a) + np.cbrt(a) + np.arccosh(1 + a), POSITIVES),
    "lbeta(a, b) + lchoose(a + b, b) + pow(a, b / 8)": (
        lambda a, b: special.betaln(a, b) + np.log(special.binom(a + b, b)) + a ** (b / 8), PAIRS),
    "erf(a) + 2 * erfc(a) + 3 * Phi(a)": (lambda a: special.erf(a) + 2 * special.erfc(a) + 3 * special.ndtr(a), REALS),
    "inv_Phi(a) + logit(a) + atanh(a) + log1m(a)": (lambda a: special.ndtri(a) + special.logit(a) + np.arctanh(a) + np.log1p(-a), UNIT),
    "asin(a) + 2 * acos(-a) + tan(a) + atan2(-a, a - 0.5)": (
        lambda a: np.arcsin(a) + 2 * np.arccos(-a) + np.tan(a) + np.arctan2(-a, a - 0.5), UNIT),
    "tanh(a) + asinh(a) + inv_logit(a) + log1p_exp(a) + log1m_exp(-abs(a))": (
        lambda a: np.tanh(a) + np.arcsinh(a) + special.expit(a) + np.logaddexp(0, a) + np.log(-np.expm1(-abs(a))), REALS),
    "expm1(a) / a + sinh(a / 4) + cosh(a / 8)": (lambda a: np.expm1(a) / a + np.sinh(a / 4) + np.cosh(a / 8), REALS),
    "log_mix(0.25, a, b) + log_sum_exp({a, b, c}) + log_diff_exp(c + 50, a)": (
        lambda a, b, c: special.logsumexp([a, b], b=[0.25, 0.75]) + special.logsumexp([a, b, c]) + special.logsumexp([c + 50, a], b=[1, -1]), LOCATED),
    "sd([a, b, c]) + mean({a, b}) + softmax([a, b, c]')[2] + max({a, b, c}) + prod([a, c])": (
        lambda a, b, c: np.std([a, b, c], ddof=1) + (a + b) / 2 + special.softmax([a, b, c])[1] + max(a, b, c) + a * c, LOCATED),
}

cases = dict(OTHERS)
for call, (law, points) in {**TAILED, **CONTINUOUS}.items():
    name, args = call[:-1].split("(")
    for suffix, method in [("lpdf", "logpdf"), ("lcdf", "logcdf"), ("lccdf", "logsf")][: 3 if call in TAILED else 1]:
        value = lambda a, *rest, law=law, method=method: getattr(law(*rest), method)(a)
        cases[f"{name}_{suffix}(a | {args})"] = (value, points)

values = {text: [[*point, float(f(*point))] for point in points] for text, (f, points) in cases.items()}
lines = ",\n".join(f"  {json.dumps(text)}: {json.dumps(rows)}" for text, rows in values.items())
Path(__file__).with_suffix(".json").write_text(f"{{\n{lines}\n}}\n")

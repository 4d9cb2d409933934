"""Writes scipy-values.json: Stan expressions in a, b, c and d, with SciPy's values at a few points.

    python3 tests/models/scipy-values.py && npm run format
"""
import itertools
import json
from pathlib import Path

import numpy as np
from scipy import integrate, linalg, special, stats

LOCATED = [(0.5, -0.25, 1.5), (-7, 1, 0.75), (40, 38, 3)]
SHAPED = [(0.5, 2.5, 1.5), (7, 0.75, 3), (0.03125, 9, 0.25)]
SCALED = [(0.5, 1.5), (7, 3), (0.03125, 0.25)]
UNIT = [(0.25,), (0.875,), (0.001953125,)]
REALS = [(0.375,), (-3.5,), (0.0009765625,), (11,)]
POSITIVES = [(0.03125,), (0.75,), (7.5,), (120,)]
PAIRS = [(0.5, 2.5), (9, 0.75), (300, 2)]

# These have distribution functions too.
CONTINUOUS = {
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
    "skew_normal(b, c, d)": (lambda b, c, d: stats.skewnorm(d, b, c), [(0.5, -0.25, 1.5, 2), (-0.5, 1, 0.75, 0.5), (2, 1, 0.75, -0.25)]),
    "exp_mod_normal(b, c, d)": (lambda b, c, d: stats.exponnorm(1 / (c * d), b, c), [(0.5, -0.25, 1.5, 2), (9, 1, 0.75, 0.5)]),
    "gamma(b, c)": (lambda b, c: stats.gamma(b, scale=1 / c), [*SHAPED, (3, 2, 1), (3, 2, 40), (1.125, 0.0078125, 1), (251, 1000, 4)]),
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
    "pareto_type_2(b, c, d)": (lambda b, c, d: stats.lomax(d, b, c), [(0.5, -0.25, 1.5, 2), (90, 1, 0.75, 0.5)]),
    "loglogistic(b, c)": (lambda b, c: stats.fisk(c, scale=b), SHAPED),
    "skew_double_exponential(b, c, d)": (
        lambda b, c, d: stats.laplace_asymmetric(np.sqrt(d / (1 - d)), b, c / (2 * np.sqrt(d * (1 - d)))), [(0.5, -0.25, 1.5, 0.25), (-3, 1, 0.75, 0.625)]),
}
# Each is taken at the counts that follow it.
DISCRETE = {
    "bernoulli(a)": (stats.bernoulli, [0], UNIT),
    "binomial(12, a)": (lambda a: stats.binom(12, a), [0, 3, 11], UNIT),
    "beta_binomial(12, a, b)": (lambda a, b: stats.betabinom(12, a, b), [0, 3], PAIRS[:2]),
    "poisson(a)": (stats.poisson, [0, 3, 40], POSITIVES),
    "neg_binomial(a, b)": (lambda a, b: stats.nbinom(a, b / (1 + b)), [0, 7], PAIRS),
    "neg_binomial_2(b, a)": (lambda a, b: stats.nbinom(a, a / (a + b)), [0, 7], PAIRS),
    "beta_neg_binomial(3, a, b)": (lambda a, b: stats.betanbinom(3, a, b), [0, 4], [(0.5, 2.5), (3, 1.75)]),
    "yule_simon(a)": (stats.yulesimon, [1, 6], POSITIVES[:3]),
    "discrete_range(-2, 9)": (lambda a: stats.randint(-2, 10), [-2, 4], UNIT[:1]),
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

matrix = lambda a, b, c: np.array([[2 + a, b], [b, 1 + c]])
MATRIX = "[[2 + a, b], [b, 1 + c]]"
SCALE = "[[2, b], [b, 3]]"
scale = lambda b: np.array([[2, b], [b, 3]])
factor_jacobian = lambda m: np.log(4) + np.log(np.diag(np.linalg.cholesky(m))) @ [2, 1]
normal = lambda y, cov: stats.multivariate_normal([0, 0], cov).logpdf(y)
probit = lambda k, eta, cuts: np.log(np.diff(special.ndtr(np.array([-np.inf, *cuts, np.inf]) - eta))[k - 1])

OTHERS = {
    "von_mises_lpdf(a | b, c)": (lambda a, b, c: stats.vonmises(c, b).logpdf(a), [*SMALL, (0.25, 0, 12), (0.25, 0, 31), (0.125, 0, 900)]),
    "hypergeometric_lpmf(2 | 5, 7, 9) + a": (lambda a: stats.hypergeom.logpmf(2, 16, 7, 5) + a, UNIT[:1]),
    "multinomial_logit_lpmf({2, 0, 5} | [a, b, c]')": (lambda *x: stats.multinomial.logpmf([2, 0, 5], 7, special.softmax(x)), SMALL),
    "dirichlet_multinomial_lpmf({2, 0, 5} | [a, b, c]')": (lambda *x: stats.dirichlet_multinomial.logpmf([2, 0, 5], x, 7), SHAPED),
    "ordered_probit_lpmf({1, 2, 3, 4} | a, [b, c, 1]')": (lambda a, b, c: sum(probit(k, a, [b, c, 1]) for k in [1, 2, 3, 4]), SMALL[:1]),
    "ordered_probit_lpmf({1, 2} | [a, b]', {[b, c]', [0, c]'})": (lambda a, b, c: probit(1, a, [b, c]) + probit(2, b, [0, c]), SMALL[:1]),
    "ordered_logistic_glm_lpmf({3, 2} | [[1, 2], [-1, 0.5]], [a, b]', [b, c]')": (
        lambda a, b, c: sum(ordered_logistic(k, eta, [b, c]) for k, eta in zip([3, 2], line(0, a, b))), SMALL[:1]),
    "categorical_logit_glm_lpmf({3, 1} | [[1, 2], [-1, 0.5]], [a, 0, 1]', [[b, 1, 0], [2, c, a]])": (
        lambda a, b, c: special.log_softmax(X @ [[b, 1, 0], [2, c, a]] + [a, 0, 1], axis=1)[[0, 1], [2, 0]].sum(), SMALL),
    f"binomial_logit_glm_lpmf({{4, 0}} | {{5, 7}}, {GLM})": (lambda a, b, c: stats.binom.logpmf([4, 0], [5, 7], special.expit(line(a, b, c))).sum(), SMALL),
    f"multi_normal_prec_lpdf([a, 1]' | [0, 0]', {MATRIX})": (lambda a, b, c: normal([a, 1], np.linalg.inv(matrix(a, b, c))), SMALL),
    f"multi_student_t_lpdf([a, 1]' | 3 + c, [b, 0]', {MATRIX})": (lambda a, b, c: stats.multivariate_t([b, 0], matrix(a, b, c), 3 + c).logpdf([a, 1]), SMALL),
    f"multi_student_t_cholesky_lpdf([a, 1]' | c, [b, 0]', cholesky_decompose({SCALE}))": (lambda a, b, c: stats.multivariate_t([b, 0], scale(b), c).logpdf([a, 1]), SMALL),
    **{
        f"multi_gp{suffix}_lpdf([[a, 1], [0, 2]] | {of}({SCALE}), [c, 2]')": (lambda a, b, c: normal([a, 1], scale(b) / c) + normal([0, 2], scale(b) / 2), SMALL)
        for suffix, of in [("", ""), ("_cholesky", "cholesky_decompose")]
    },
    **{
        f"{name}{suffix}_lpdf({of}({MATRIX}) | 3 + c, {of}({SCALE}))": (
            lambda a, b, c, law=law, of=of: law(3 + c, scale(b)).logpdf(matrix(a, b, c)) + (factor_jacobian(matrix(a, b, c)) if of else 0), SMALL)
        for name, law in [("wishart", stats.wishart), ("inv_wishart", stats.invwishart)]
        for suffix, of in [("", ""), ("_cholesky", "cholesky_decompose")]
    },
    "lkj_corr_lpdf([[1, a, 0.5], [a, 1, 0.5 * a + 0.25 * sqrt(1 - a^2)], [0.5, 0.5 * a + 0.25 * sqrt(1 - a^2), 1]] | b)": (
        lambda a, b: lkj(a, b) - np.log(1 - a * a) / 2, [(0.5, 2), (-0.25, 0.75)]),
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

# A container is reduced to a number by weights that tell its elements apart.
weighed = lambda x: np.cumsum(np.ravel(x, order="F")).sum()
A = "[[a, 2, b], [3, b, 1], [c, -4, a]]"
square = lambda a, b, c: np.array([[a, 2, b], [3, b, 1], [c, -4, a]])
TALL = "[[a, 2], [3, b], [c, -4]]"
tall = lambda *x: square(*x)[:, :2]
inv = np.linalg.inv
PLACES = "{[a, 1]', [0, b]', [2, 2]'}"
places = lambda a, b: np.array([[a, 1], [0, b], [2, 2]])
distances = lambda x, y: np.linalg.norm(x[:, None] - y[None], axis=2)
apart = lambda a, b, scale=1: distances(places(a, b) / scale, places(a, b) / scale)
HMM = "[[a, 2, b], [1, b, -1]], [[c, 1 - c], [0.125, 0.875]], [c / 2, 1 - c / 2]'"


def wiener(y, alpha, tau, beta, delta):
    k, t = np.arange(1, 400), y - tau
    series = np.sum(k * np.sin(k * np.pi * (1 - beta)) * np.exp(-((k * np.pi / alpha) ** 2) * t / 2))
    return np.log(np.pi * series / alpha**2) + delta * alpha * (1 - beta) - delta**2 * t / 2


def dlm(a, b, c, noise):
    """Gives the joint normal density of two steps, as a linear map of the first state and the two shocks."""
    F, G, zero = np.array([[1, a], [0.5, 2]]), np.array([[c, 1], [0, 0.5]]), np.zeros((2, 2))
    reach = np.block([[F.T @ G, F.T, zero], [F.T @ G @ G, F.T @ G, F.T]])
    cov = reach @ linalg.block_diag(scale(b), matrix(a, b, c), matrix(a, b, c)) @ reach.T + linalg.block_diag(noise, noise)
    return stats.multivariate_normal(reach[:, :2] @ [b, 1], cov).logpdf([1, 3, 2, -1])


def qr(x, mode="reduced"):
    q, r = np.linalg.qr(x, mode)
    signs = np.sign([*np.diag(r), 1])[: len(r)]
    return q * signs, r * signs[:, None]


def paths(a, b, c):
    """Gives the joint probability of each path of the hidden Markov model."""
    emit, move = np.exp([[a, 2, b], [1, b, -1]]), np.array([[c, 1 - c], [0.125, 0.875]])
    joint = np.zeros((2, 2, 2))
    for i, j, k in itertools.product([0, 1], repeat=3):
        joint[i, j, k] = [c / 2, 1 - c / 2][i] * emit[i, 0] * move[i, j] * emit[j, 1] * move[j, k] * emit[k, 2]
    return joint


CONTAINERS = {
    f"{A} \\ [1, a, 2]'": lambda a, b, c: inv(square(a, b, c)) @ [1, a, 2],
    f"{TALL}' / {A}": lambda *x: tall(*x).T @ inv(square(*x)),
    f"[1, a, 2] / {A}": lambda a, b, c: [1, a, 2] @ inv(square(a, b, c)),
    f"inverse({A}) * determinant({A}) + log_determinant({A})": lambda *x: inv(square(*x)) * np.linalg.det(square(*x)) + np.linalg.slogdet(square(*x))[1],
    f"inverse_spd({MATRIX}) + chol2inv(cholesky_decompose({MATRIX})) * log_determinant_spd({MATRIX})": lambda *x: inv(matrix(*x)) * (1 + np.linalg.slogdet(matrix(*x))[1]),
    f"mdivide_left_spd({MATRIX}, {TALL}') + 2 * mdivide_right_spd({TALL}, {MATRIX})'": lambda *x: 3 * inv(matrix(*x)) @ tall(*x).T,
    f"mdivide_left_tri_low({A}, {TALL}) + mdivide_right_tri_low({TALL}', {A})'": lambda *x: inv(np.tril(square(*x))) @ tall(*x) + (tall(*x).T @ inv(np.tril(square(*x)))).T,
    f"quad_form({A}, {TALL}) + quad_form_sym({MATRIX}, [a, 1]') + trace_gen_quad_form({MATRIX}, {A}, {TALL})": lambda *x: (
        (form := tall(*x).T @ square(*x) @ tall(*x)) + [x[0], 1] @ matrix(*x) @ [x[0], 1] + np.trace(matrix(*x) @ form)),
    f"symmetrize_from_lower_tri({A}) + identity_matrix(3) * trace_dot({A}, {A})": lambda *x: np.tril(square(*x)) + np.tril(square(*x), -1).T + np.eye(3) * np.trace(square(*x) @ square(*x)),
    f"append_row(qr_thin_Q({TALL}), qr_thin_R({TALL}))": lambda *x: np.vstack(qr(tall(*x))),
    f"append_col(qr_Q({TALL}), qr_R({TALL}))": lambda *x: np.hstack(qr(tall(*x), "complete")),
    f"append_col(qr_thin_Q({TALL}'), qr_thin_R({TALL}'))": lambda *x: np.hstack(qr(tall(*x).T)),
    f"eigenvalues_sym({A} + {A}')": lambda *x: np.linalg.eigvalsh(square(*x) + square(*x).T),
    f"diag_post_multiply(eigenvectors_sym({A} + {A}'), [1, 3, -2]) * eigenvectors_sym({A} + {A}')' * {A}": lambda *x: (
        (v := np.linalg.eigh(square(*x) + square(*x).T)[1]) * [1, 3, -2] @ v.T @ square(*x)),
    f"matrix_exp({A}) + matrix_power({A}, 3)": lambda *x: linalg.expm(square(*x)) + np.linalg.matrix_power(square(*x), 3),
    f"scale_matrix_exp_multiply(c / 16, {A}, {TALL})": lambda *x: linalg.expm(x[2] / 16 * square(*x)) @ tall(*x),
    f"columns_dot_self({TALL}) + columns_dot_product({TALL}, {TALL} + 1) + diagonal({TALL})'": lambda *x: (tall(*x) * (2 * tall(*x) + 1)).sum(0) + np.diag(tall(*x)),
    f"to_matrix({TALL}, 2, 3) + 2 * to_matrix({{a, b, c, 1, 2, 3}}, 2, 3, 0) + to_matrix(to_array_2d({TALL}'))": lambda *x: tall(*x).reshape(2, 3, order="F") + 2 * np.array([x, [1, 2, 3]]) + tall(*x).T,
    f"sub_col({A}, 2, 3, 2) + sub_row({A}, 1, 2, 2)' .* to_vector(dims({TALL}))": lambda a, b, c: np.array([1 + 6, a + 2 * b]),
    "linspaced_vector(4, -1, 2) * a + one_hot_vector(4, 2) + ones_vector(4) + uniform_simplex(4)": lambda a, b, c: np.linspace(-1, 2, 4) * a + [1.25, 2.25, 1.25, 1.25],
    "to_vector(linspaced_int_array(4, 1, 8)) * a + to_vector(linspaced_int_array(4, 2, 3))": lambda a, b, c: np.array([1, 3, 5, 7]) * a + [2, 2, 3, 3],
    "sort_asc([3, a, 0, b, -2, c, 0.125])": lambda *x: np.sort([3, 0, -2, 0.125, *x]),
    "sort_desc([a, 0, b, 3, c]) + to_row_vector(sort_indices_asc([a, 0, b, 3, c])) * rank([a, b, c], 3)": lambda a, b, c: (
        np.sort([a, 0, b, 3, c])[::-1] + (np.argsort([a, 0, b, 3, c]) + 1) * (int(a < c) + int(b < c))),
    "quantile([a, 0, b, 3, c], {0, 0.3, 1})": lambda *x: np.quantile([0, 3, *x], [0, 0.3, 1]),
    "csr_matrix_times_vector(2, 3, a * csr_extract_w([[0, 0, 0], [4, 0, 5]]), {1, 3}, csr_extract_u([[0, 0, 0], [4, 0, 5]]), [a, b, c]')": lambda a, b, c: [0, a * (4 * a + 5 * c)],
    "csr_to_dense_matrix(2, 2, [a, b, c]', csr_extract_v([[0, 1], [1, 1]]), {1, 2, 4})": lambda a, b, c: [[0, a], [b, c]],
    f"gp_exp_quad_cov({PLACES}, 2, {{c, 3}})": lambda a, b, c: 4 * np.exp(-apart(a, b, np.array([c, 3])) ** 2 / 2),
    "gp_exponential_cov({a, 1}, {0, b, 2}, 2, c)": lambda a, b, c: 4 * np.exp(-abs(np.subtract.outer([a, 1], [0, b, 2])) / c),
    f"gp_matern32_cov({PLACES}, 2, c)": lambda a, b, c: 4 * (1 + (r := 3**0.5 * apart(a, b, c))) * np.exp(-r),
    f"gp_matern52_cov({PLACES}, 2, {{c, 3}})": lambda a, b, c: 4 * (1 + (r := 5**0.5 * apart(a, b, np.array([c, 3]))) + r * r / 3) * np.exp(-r),
    f"gp_periodic_cov({PLACES}, 2, c, 3) + gp_dot_prod_cov({PLACES}, c)": lambda a, b, c: 4 * np.exp(-2 * (np.sin(np.pi * apart(a, b) / 3) / c) ** 2) + c * c + places(a, b) @ places(a, b).T,
    f"hmm_hidden_state_prob({HMM}) + hmm_marginal({HMM})": lambda *x: (
        np.transpose([paths(*x).sum(axes) for axes in [(1, 2), (0, 2), (0, 1)]]) / paths(*x).sum() + np.log(paths(*x).sum())),
}
SIGNED = [(0.375,), (-3.25,), (-0.625,), (11,)]
SPECIAL = {
    **{
        f"gaussian_dlm_obs_lpdf([[1, 2], [3, -1]] | [[1, a], [0.5, 2]], [[c, 1], [0, 0.5]], {text}, {MATRIX}, [b, 1]', {SCALE})": (
            lambda a, b, c, noise=noise: dlm(a, b, c, noise(b, c)), SMALL)
        for text, noise in [(SCALE, lambda b, c: scale(b)), ("[c, 2]'", lambda b, c: np.diag([c, 2]))]
    },
    "modified_bessel_first_kind(0, a) + 2 * modified_bessel_first_kind(-3, a)": (lambda a: special.iv(0, a) + 2 * special.iv(-3, a), SIGNED),
    "a + fmod(1, 0.1)": (lambda a: a + np.fmod(1, 0.1), UNIT[:1]),
    "wiener_lpdf(a | b, 0.125, c, d)": (lambda a, b, c, d: wiener(a, b, 0.125, c, d), [(0.5, 2, 0.375, 1), (0.609375, 1, 0.125, -2), (0.640625, 1, 0.875, 0.5), (9, 1.5, 0.5, 1)]),
    **{
        f"poisson_binomial_{suffix}({{0, 2}} | [a, 0.5, a / 2, 0.75])": (lambda a, method=method: getattr(stats.poisson_binom([a, 0.5, a / 2, 0.75]), method)([0, 2]).sum(), UNIT)
        for suffix, method in [("lpmf", "logpmf"), ("lcdf", "logcdf"), ("lccdf", "logsf")]
    },
    "lambert_w0(a)": (lambda a: special.lambertw(a).real, [(-0.359375,), (-0.125,), (0,), (3,)]),
    "lambert_wm1(a)": (lambda a: special.lambertw(a, -1).real, [(-0.359375,), (-0.234375,), (-0.0078125,)]),
    "rising_factorial(a, 3) + falling_factorial(a, 4)": (lambda a: special.poch(a, 3) + special.poch(a - 3, 4), [*SIGNED, (2,)]),
    "lgamma(a) + tgamma(a / 2)": (lambda a: special.gammaln(a) + special.gamma(a / 2), SIGNED),
    "digamma(a) + trigamma(a)": (lambda a: special.digamma(a) + special.polygamma(1, a), SIGNED),
    "gamma_p(b, a) + 3 * gamma_q(c, a) + lmgamma(3, b + 1)": (lambda a, b, c: special.gammainc(b, a) + 3 * special.gammaincc(c, a) + special.multigammaln(b + 1, 3), SHAPED),
    "inc_beta(b, c, a / 8) + beta(b, c)": (lambda a, b, c: special.betainc(b, c, a / 8) + special.beta(b, c), SHAPED),
    "owens_t(a, b)": (special.owens_t, [(0.5, 0.75), (-2, 30), (0.0625, -4), (4, 1.25)]),
    "log_modified_bessel_first_kind(b, a)": (lambda a, b: np.log(special.ive(b, a)) + a, PAIRS),
    "log_rising_factorial(a, b) + 2 * log_falling_factorial(a + b, 2)": (lambda a, b: np.log(special.poch(a, b)) + 2 * np.log((a + b) * (a + b - 1)), PAIRS),
    "inv_erfc(a) + binary_log_loss(0, a) + log_inv_logit_diff(1, a)": (lambda a: special.erfcinv(a) - np.log1p(-a) + np.log(special.expit(1) - special.expit(a)), UNIT),
    "fmod(a, -1.5) + ldexp(a, 3) + int_step(a) + choose(9, 4) + is_nan(a) + 2 * is_inf(negative_infinity())": (lambda a: np.fmod(a, -1.5) + 8 * a + (a > 0) + 128, SIGNED),
    "log_mix([0.25, 0.75], {[a, b], [c, a]})": (lambda a, b, c: special.logsumexp([[a, b], [c, a]], b=[0.25, 0.75], axis=1).sum(), SMALL),
}


def von_mises_mass(low, high, mu, kappa):
    return integrate.quad(stats.vonmises(kappa, mu).pdf, low, high, epsabs=0, epsrel=1e-13)[0]


def drifting_wiener(y, alpha, tau, beta, delta, spread):
    nodes, weights = np.polynomial.hermite_e.hermegauss(40)
    return sum(w * np.exp(wiener(y, alpha, tau, beta, delta + spread * z)) for z, w in zip(nodes, weights)) / weights.sum()


def full_wiener(y, alpha, tau, beta, delta, spread, width, lag):
    nodes, weights = np.polynomial.legendre.leggauss(12)
    pairs = itertools.product(zip(nodes, weights), repeat=2)
    return sum(w * v * drifting_wiener(y, alpha, tau + lag * (t + 1) / 2, beta + width * s / 2, delta, spread) for (t, w), (s, v) in pairs) / 4


def weighted_svd(m):
    u, d, vt = np.linalg.svd(m, full_matrices=False)
    return u * np.arange(1, len(d) + 1) @ vt


ANGLES = [(1, 0.5, 2), (3, -2, 2), (-2.5, 2, 0.125), (0.75, 0.0625, 90), (-1, 7, 12)]
SPECIAL |= {
    "von_mises_lcdf(a | b, c)": (lambda a, b, c: np.log(von_mises_mass(-np.pi, a, b, c)), ANGLES),
    "von_mises_lccdf(a | b, c)": (lambda a, b, c: np.log(von_mises_mass(a, np.pi, b, c)), ANGLES),
    "wiener_lpdf(a | b, 0.125, c, d, 0.75)": (lambda a, b, c, d: np.log(drifting_wiener(a, b, 0.125, c, d, 0.75)), [(0.5, 2, 0.375, 1)]),
    "wiener_lpdf(1.25 | a, b, 0.375, 0.5, 0.75, c, d)": (lambda a, b, c, d: np.log(full_wiener(1.25, a, b, 0.375, 0.5, 0.75, c, d)), [(1.5, 0.25, 0.25, 0.125)]),
    "lkj_cov_lpdf([[2, a], [a, 1]] | b, c, 1)": (lambda a, b, c: stats.lognorm(c, scale=np.exp(b)).logpdf([2**0.5, 1]).sum() - np.log(2), SHAPED[:1]),
    "std_normal_log_qf(-a)": (lambda a: special.ndtri_exp(-a), POSITIVES),
    "logit(inv_inc_beta(b, c, a / 8))": (lambda a, b, c: special.logit(special.betaincinv(b, c, a / 8)), [*SHAPED[:2], (0.03125, 0.25, 9), (5, 300, 40)]),
    "fmax(a, not_a_number()) + fmin(not_a_number(), a) + logical_or(logical_lt(a, 0), 0)": (lambda a: 2 * a + (a < 0), SIGNED),
    "bessel_first_kind(0, a) + 2 * bessel_first_kind(-3, a)": (lambda a: special.jv(0, a) + 2 * special.jv(-3, a), [*SIGNED, (0,), (250,)]),
    "log(bessel_first_kind(30, a))": (lambda a: np.log(special.jv(30, a)), POSITIVES[:3]),
    "bessel_second_kind(0, a) + 2 * bessel_second_kind(-3, a)": (lambda a: special.yv(0, a) + 2 * special.yv(-3, a), POSITIVES),
    "log(modified_bessel_second_kind(0, a) * modified_bessel_second_kind(4, a))": (lambda a: np.log(special.kv(0, a) * special.kv(4, a)), POSITIVES),
    "hypergeometric_2F1(a, b, c, d)": (special.hyp2f1, [(1.25, 0.5, 2.25, -3), (-2, 0.5, 1.5, 0.75), (3, 2, 0.5, 0.875), (1, 2, 3, 0)]),
    "hypergeometric_2F1(a, b, c, 1) + hypergeometric_1F0(a, 0.5)": (lambda a, b, c: special.hyp2f1(a, b, c, 1) + 2**a, [(0.5, 0.25, 2)]),
    "hypergeometric_pFq([a], [b], c) + hypergeometric_3F2([a, 1, 2], [b, 2], c / 8)": (lambda a, b, c: special.hyp1f1(a, b, c) + special.hyp2f1(a, 1, b, c / 8), [*SHAPED, (2, 1.5, -3)]),
}
CONTAINERS |= {
    f"singular_values({TALL}) + singular_values({TALL}')": lambda *x: 2 * np.linalg.svd(tall(*x))[1],
    f"diag_post_multiply(svd({TALL}).1, [1, 2]) * svd_V({TALL})'": lambda *x: weighted_svd(tall(*x)),
    f"diag_post_multiply(svd_U({TALL}'), [1, 2]) * svd({TALL}').3'": lambda *x: weighted_svd(tall(*x).T),
    f"generalized_inverse({TALL}) + generalized_inverse([a, b, 1]' * [c, 2])": lambda a, b, c: np.linalg.pinv(tall(a, b, c)) + np.linalg.pinv(np.outer([a, b, 1], [c, 2]), 1e-12),
    f"qr({TALL}).1 * qr({TALL}).2 + qr_thin({TALL}).1 * qr_thin({TALL}).2": lambda *x: 2 * tall(*x),
    f"eigendecompose_sym({A} + {A}').2 + csr_extract([[0, 4], [5, 6]]).1": lambda *x: np.linalg.eigvalsh(square(*x) + square(*x).T) + [4, 5, 6],
}

cases = {**OTHERS, **SPECIAL}
for text, f in CONTAINERS.items():
    cases[f"sum(cumulative_sum(to_vector({text})))"] = (lambda *x, f=f: weighed(f(*x)), SMALL)
for call, (law, points) in CONTINUOUS.items():
    name, args = call[:-1].split("(")
    for suffix, method in [("lpdf", "logpdf"), ("lcdf", "logcdf"), ("lccdf", "logsf")]:
        value = lambda a, *rest, law=law, method=method: getattr(law(*rest), method)(a)
        cases[f"{name}_{suffix}(a | {args})"] = (value, points)
for call, (law, counts, points) in DISCRETE.items():
    name, args = call[:-1].split("(")
    for suffix, method in [("lpmf", "logpmf"), ("lcdf", "logcdf"), ("lccdf", "logsf")]:
        value = lambda *point, law=law, method=method, counts=counts: getattr(law(*point), method)(counts).sum()
        cases.setdefault(f"{name}_{suffix}({{{str(counts)[1:-1]}}} | {args})", (value, points))

values = {text: [[*point, float(f(*point))] for point in points] for text, (f, points) in cases.items()}
lines = ",\n".join(f"  {json.dumps(text)}: {json.dumps(rows)}" for text, rows in values.items())
Path(__file__).with_suffix(".json").write_text(f"{{\n{lines}\n}}\n")

import type { Reference } from "./entry.ts";

export const REFERENCES = {
  beskos2017: {
    authors: "Beskos, Girolami, Lan, Farrell and Stuart",
    title: "Geometric MCMC for infinite-dimensional inverse problems",
    year: 2017,
  },
  chen2025: {
    authors: "Chen",
    title: "New affine invariant ensemble samplers and their dimensional scaling",
    year: 2025,
  },
  cotter2013: {
    authors: "Cotter, Roberts, Stuart and White",
    title: "MCMC methods for functions: modifying old algorithms to make them faster",
    year: 2013,
  },
  duane1987: { authors: "Duane, Kennedy, Pendleton and Roweth", title: "Hybrid Monte Carlo", year: 1987 },
  goodman2010: {
    authors: "Goodman and Weare",
    title: "Ensemble samplers with affine invariance",
    year: 2010,
  },
  metropolis1953: {
    authors: "Metropolis, Rosenbluth, Rosenbluth, Teller and Teller",
    title: "Equation of state calculations by fast computing machines",
    year: 1953,
  },
  neal2003: { authors: "Neal", title: "Slice sampling", year: 2003 },
  roberts1996: {
    authors: "Roberts and Tweedie",
    title: "Exponential convergence of Langevin distributions and their discrete approximations",
    year: 1996,
  },
  terBraak2006: {
    authors: "ter Braak",
    title: "A Markov chain Monte Carlo version of the genetic algorithm Differential Evolution",
    year: 2006,
  },
} satisfies Record<string, Reference>;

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
  garbunoInigo2020: {
    authors: "Garbuno-Inigo, Nüsken and Reich",
    title: "Affine invariant interacting Langevin dynamics for Bayesian inference",
    year: 2020,
  },
  hoffman2014: {
    authors: "Hoffman and Gelman",
    title: "The No-U-Turn Sampler: adaptively setting path lengths in Hamiltonian Monte Carlo",
    year: 2014,
  },
  hoffman2021: {
    authors: "Hoffman, Radul and Sountsov",
    title: "An adaptive-MCMC scheme for setting trajectory lengths in Hamiltonian Monte Carlo",
    year: 2021,
  },
  betancourt2017: {
    authors: "Betancourt",
    title: "A conceptual introduction to Hamiltonian Monte Carlo",
    year: 2017,
  },
  foremanMackey2013: {
    authors: "Foreman-Mackey, Hogg, Lang and Goodman",
    title: "emcee: the MCMC hammer",
    year: 2013,
  },
  izenman1988: {
    authors: "Izenman and Sommer",
    title: "Philatelic mixtures and multimodal densities",
    year: 1988,
  },
  karamanis2021: { authors: "Karamanis and Beutler", title: "Ensemble slice sampling", year: 2021 },
  martin2012: {
    authors: "Martin, Wilcox, Burstedde and Ghattas",
    title:
      "A stochastic Newton MCMC method for large-scale statistical inverse problems with application to seismic inversion",
    year: 2012,
  },
  matthews2018: {
    authors: "Matthews, Weare and Leimkuhler",
    title: "Ensemble preconditioning for Markov chain Monte Carlo simulation",
    year: 2018,
  },
  pavliotis2022: {
    authors: "Pavliotis, Stuart and Vaes",
    title: "Derivative-free Bayesian inversion using multiscale dynamics",
    year: 2022,
  },
  sprungk2023: {
    authors: "Sprungk, Weissmann and Zech",
    title: "Metropolis-adjusted interacting particle sampling",
    year: 2023,
  },
  terBraak2008: {
    authors: "ter Braak and Vrugt",
    title: "Differential Evolution Markov Chain with snooker updater and fewer chains",
    year: 2008,
  },
} satisfies Record<string, Reference>;

import type { Reference } from "../entries/entry.ts";

const paper = (authors: string, year: number, title: string): Reference => ({ authors, title, year });

export const PAPERS = {
  book: paper("Efendiev and Hou", 2009, "Multiscale finite element methods: theory and applications"),
  kang: paper(
    "Kang",
    2012,
    "Multiscale simulation and uncertainty quantification techniques for Richards' equation in heterogeneous media",
  ),
  multilevel: paper(
    "Efendiev, Jin, Presho and Tan",
    2015,
    "Multilevel Markov chain Monte Carlo method for high-contrast single-phase flow problems",
  ),
  localGlobal: paper(
    "Wang, Chung and Fu",
    2021,
    "A local-global generalized multiscale finite element method for highly heterogeneous stochastic groundwater flow problems",
  ),
  compressible: paper(
    "Fu, Chung and Zhao",
    2022,
    "Generalized multiscale finite element method for highly heterogeneous compressible flow",
  ),
  mixedCem: paper(
    "Wang, Chung and Zhao",
    2020,
    "Constraint energy minimization generalized multiscale finite element method in mixed formulation for parabolic equations",
  ),
  iterative: paper(
    "Cheung, Chung, Efendiev, Leung and Pun",
    2020,
    "Iterative oversampling technique for constraint energy minimizing generalized multiscale finite element method in the mixed formulation",
  ),
  parabolicCem: paper(
    "Li, Chung and Jiang",
    2019,
    "A constraint energy minimizing generalized multiscale finite element method for parabolic equations",
  ),
  cemDg: paper(
    "Cheung, Chung and Leung",
    2020,
    "Constraint energy minimizing generalized multiscale discontinuous Galerkin method",
  ),
  onlineCem: paper(
    "Pun and Cheung",
    2021,
    "Online adaptive algorithm for constraint energy minimizing generalized multiscale discontinuous Galerkin method",
  ),
  wave: paper(
    "Cheung, Chung, Efendiev and Leung",
    2020,
    "Explicit and energy-conserving constraint energy minimizing generalized multiscale discontinuous Galerkin method for wave propagation in heterogeneous media",
  ),
  gmsdg: paper(
    "Chung, Efendiev and Leung",
    2017,
    "An online generalized multiscale discontinuous Galerkin method (GMsDGM) for flows in heterogeneous media",
  ),
};

/** Guided lessons. Each part is a link, a prediction to make before it runs, and what to look for. */

export interface Part {
  link: string;
  question: string;
  choices: string[];
  /** The index of the right choice. */
  answer: number;
  explanation: string;
}

export interface Lesson {
  id: string;
  title: string;
  about: string;
  parts: Part[];
}

const NEEDLE = "target=gaussian&target.condition=2500&walkers=64&warmup=500";
const ROUND = "target=gaussian&target.condition=1&walkers=64&warmup=500";
const LINE = "target=gaussian&target.dim=1&target.condition=1&init=exact&warmup=100";
const FAR_MODES = "target=mixture&target.modes=2&target.separation=20&walkers=64";

export const LESSONS: Lesson[] = [
  {
    id: "ensembles",
    title: "Why ensembles?",
    about: "A crowd of walkers knows the shape of the target.",
    parts: [
      {
        link: `${NEEDLE}&sampler=random-walk&steps=2000&view.speed=100`,
        question:
          "This ellipse is fifty times longer than it is wide. A random walk tunes its step as well as it can. How soon does a walker travel its length?",
        choices: ["In a few steps", "In hundreds of steps or more"],
        answer: 1,
        explanation:
          "One step size must serve every direction, so the width sets it, and the length is covered by slow diffusion. See how the traces wander.",
      },
      {
        link: `${NEEDLE}&sampler=stretch&init=exact&view.mode=step`,
        question:
          "The stretch move slides a walker along the line through another one. Which way will most proposals point?",
        choices: ["Along the ellipse", "Every way equally"],
        answer: 0,
        explanation:
          "Both walkers lie in the ellipse, so the line through them does too. The ensemble has measured the target's shape without being told to.",
      },
      {
        link: `${NEEDLE}&sampler=stretch&sampler2=random-walk&steps=4000`,
        question:
          "Each sampler spends one evaluation on a move. Which gets more effective samples from the same number?",
        choices: ["The stretch move, many times more", "They are about level", "The random walk"],
        answer: 0,
        explanation: "Compare ESS per evaluation in the table. The gap grows with the ellipse's length.",
      },
    ],
  },
  {
    id: "affine",
    title: "Affine invariance",
    about: "Skew the target, and some samplers do not notice.",
    parts: [
      {
        link: `${ROUND}&sampler=side&sampler2=random-walk&steps=3000`,
        question:
          "On a round Gaussian there is no shape to learn. Does the ensemble move beat a well-tuned random walk?",
        choices: ["Yes, by far", "No: the random walk does as well or better"],
        answer: 1,
        explanation:
          "Here the random walk's round steps are the right ones. Note both acceptance rates and both times τ for the next part.",
      },
      {
        link: `${ROUND}&sampler=side&sampler2=random-walk&steps=3000&skew=10`,
        question:
          "Now the same target is sheared into a needle. What happens to the side move's acceptance rate?",
        choices: ["It falls sharply", "It falls a little", "It stays the same"],
        answer: 2,
        explanation:
          "The side move's run is the sheared image of its last one, move for move, while the random walk's τ has soared. Try the Skew slider yourself.",
      },
      {
        link: "target=rosenbrock&target.b=100&sampler=side&walkers=256&steps=3000&init=exact&view.speed=100",
        question: "This target is thin too, but curved. Does affine invariance rescue the side move here?",
        choices: ["Yes", "No"],
        answer: 1,
        explanation:
          "No linear map straightens a banana. Most lines through two walkers leave the ridge, so acceptance falls from a half to under a fifth, and τ grows tenfold.",
      },
    ],
  },
  {
    id: "dimension",
    title: "The curse of dimension",
    about: "Where the mass is, and how long it takes to cross it.",
    parts: [
      {
        link: "target=gaussian&target.dim=50&target.condition=1&sampler=random-walk&sampler.step=1.7&walkers=64&warmup=0&steps=500&init=exact&view.speed=100",
        question:
          "A step of 1.7 is ideal for a standard normal in 2 dimensions, with about 35% accepted. What share is accepted in 50?",
        choices: ["About 35%", "About 5%", "Almost none"],
        answer: 2,
        explanation:
          "The step is taken in every coordinate at once, and the fifty small losses of density add up. Steps must shrink as 1/√d.",
      },
      {
        link: "target=gaussian&target.condition=1&sampler=side&sampler2=stretch&walkers=128&warmup=0&init=exact&view.mode=sweep&view.to=32",
        question:
          "These two moves do shrink their steps. How does their autocorrelation time grow when the dimension doubles?",
        choices: ["It hardly grows", "It roughly doubles", "It squares"],
        answer: 1,
        explanation:
          "Steps of 1/√d need about d of them to cross the target by diffusion. The stretch move needs about twice as many as the side move.",
      },
      {
        link: "target=gaussian&target.dim=32&target.condition=1&sampler=hamiltonian-walk&sampler2=side&walkers=128&init=exact&warmup=100&steps=400&race=evaluations",
        question:
          "In 32 dimensions, the Hamiltonian walk spends four evaluations on each move. Who wins at equal evaluations?",
        choices: ["The Hamiltonian walk", "The side move"],
        answer: 0,
        explanation:
          "A trajectory crosses the target in one move whatever the dimension, which repays its cost many times.",
      },
    ],
  },
  {
    id: "gradients",
    title: "Gradients",
    about: "Rolling beats stumbling, until the step is too large.",
    parts: [
      {
        link: "target=ring&sampler=hmc&sampler.step=0.06&sampler.leapfrog=30&walkers=32&init=exact&warmup=0&view.mode=step",
        question:
          "Hamiltonian Monte Carlo flicks a walker in a random direction and lets it roll. On this ring, where does it go?",
        choices: ["Straight off the ring", "Round the ring"],
        answer: 1,
        explanation:
          "The gradient turns the path back whenever it climbs a wall. Energy is nearly conserved, so even a distant proposal is nearly always accepted.",
      },
      {
        link: "target=ring&sampler=hmc&sampler.step=0.25&sampler.leapfrog=8&walkers=32&init=exact&warmup=0&steps=500&view.speed=30",
        question: "The same length of path, in four times fewer and larger steps. What is the result?",
        choices: ["The same, but cheaper", "A little less is accepted", "The paths blow up"],
        answer: 2,
        explanation:
          "Leapfrog is stable only while the step is below about twice the narrowest width. Past that, errors grow with every step, and the verdict reports divergences.",
      },
      {
        link: "target=allen-cahn&target.dim=32&sampler=hamiltonian-walk&sampler.leapfrog=6&sampler2=hmc&sampler2.leapfrog=6&walkers=128&steps=400",
        question:
          "Both samplers take six tuned leapfrog steps along this stiff random path. One borrows its geometry from the ensemble. Does it matter?",
        choices: ["Hardly", "Yes, by a factor of ten or more"],
        answer: 1,
        explanation:
          "The stiffest direction limits plain HMC's step. In the ensemble's coordinates all directions are about equally stiff.",
      },
    ],
  },
  {
    id: "modes",
    title: "Multiple modes",
    about: "Finding each peak is not the same as weighing it.",
    parts: [
      {
        link: `${FAR_MODES}&sampler=mala&steps=2000&view.speed=100`,
        question:
          "One mode has twice the mass of the other, and the walkers start evenly between them. What share ends in the heavier one?",
        choices: ["Two thirds", "About half"],
        answer: 1,
        explanation:
          "Each walker rolls into the nearest mode and stays for ever, so the shares only record the start. Compare the histogram with the exact curve.",
      },
      {
        link: `${FAR_MODES}&sampler=de&sampler.gamma=1&steps=3000&view.speed=100`,
        question:
          "Differential evolution with γ = 1 steps by the whole gap between two other walkers. What share now?",
        choices: ["Two thirds", "About half"],
        answer: 0,
        explanation:
          "When the two partners are in different modes, their gap is just the jump that is needed, and the Metropolis test sets the weights right.",
      },
      {
        link: `${FAR_MODES}&sampler=de&sampler.gamma=1&steps=3000&start.x1=8.7&start.x2=5&spread=0.1&view.speed=100`,
        question: "The same sampler, but every walker starts in the lighter mode. Will it find the other?",
        choices: ["Yes, soon", "No"],
        answer: 1,
        explanation:
          "It can only copy gaps that the ensemble already spans. An ensemble move weighs the modes that it knows, and discovers none.",
      },
    ],
  },
  {
    id: "bias",
    title: "Bias",
    about: "The same proposal, with and without its correction.",
    parts: [
      {
        link: `${LINE}&sampler=mala&sampler.step=0.8&sampler2=ula&sampler2.step=0.8&walkers=128&steps=1000&view.speed=100`,
        question:
          "Both samplers make the same Langevin proposal on a standard normal. One tests it, and one always takes it. How will the second one's histogram look?",
        choices: ["Just as good", "Too wide", "Too narrow"],
        answer: 1,
        explanation:
          "Its variance is 1/(1 − h/2), here 1.67, and no length of run mends that. The Metropolis test refuses one move in six, and that is enough to make the first exact.",
      },
      {
        link: `${LINE}&sampler=mala&sampler.step=0.8&sampler2=ula&sampler2.step=0.05&walkers=128&steps=3000&view.speed=100`,
        question: "A step sixteen times shorter cuts that bias to under 3%. What does it cost?",
        choices: ["Nothing: every move is taken", "The walkers forget far more slowly"],
        answer: 1,
        explanation:
          "τ grows as 2/h. Without a test you must choose between a wrong answer and a slow one, and the test costs no further evaluation.",
      },
      {
        link: `${LINE}&sampler=aldi&sampler.accept=pw&sampler.step=0.5&sampler2=aldi&sampler2.accept=sim&sampler2.step=0.5&walkers=3&ensembles=256&steps=2000`,
        question:
          "Three interacting particles each pass a correct Metropolis test. In the first lane they take turns, and in the second they all decide at once. Is the second exact too?",
        choices: ["Yes: every test is right", "No"],
        answer: 1,
        explanation:
          "Each test assumes that the other two stand still. When they do not, the variance comes out 5% low: hard to see in a histogram, and fatal to a precise answer. That is why an ensemble move splits its walkers.",
      },
    ],
  },
  {
    id: "diagnostics",
    title: "When diagnostics lie",
    about: "A good-looking number can come from a bad run.",
    parts: [
      {
        link: "target=gaussian&target.condition=1&sampler=random-walk&sampler.step=0.01&walkers=16&warmup=0&steps=1000&init=ball&view.speed=100",
        question: "This random walk will have about 99% of its proposals accepted. Is that good news?",
        choices: ["Yes", "No"],
        answer: 1,
        explanation:
          "Tiny steps are always accepted and go nowhere. Acceptance measures caution, and τ measures progress.",
      },
      {
        link: `${FAR_MODES}&sampler=stretch&steps=5000&start.x1=8.7&start.x2=5&spread=0.1`,
        question: "Four independent ensembles all start in the same one of two modes. What will R-hat say?",
        choices: ["Far above 1", "1.00: all is well"],
        answer: 1,
        explanation:
          "They agree perfectly, and are all wrong. Only the exact answer exposes it here, and a real problem has none. Start ensembles far apart.",
      },
      {
        link: "target=rosenbrock&target.b=100&target.scale=20&sampler=stretch&walkers=1024&warmup=0&steps=200&view.speed=30",
        question: "Four thousand walkers take 200 steps each: 800,000 draws. Is that enough for this banana?",
        choices: ["Plenty", "No"],
        answer: 1,
        explanation:
          "Every walker still remembers the start, and more walkers only give the wrong answer more precisely. A run must be long, as well as wide.",
      },
    ],
  },
];

import type { BuiltInLesson } from "./lesson.ts";

const ROUND = "target=gaussian&target.condition=1&walkers=64&warmup=500";

export const affine: BuiltInLesson = {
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
        "The side move cannot tell the needle from the ball, so its acceptance and τ are as before. Its ESS is an estimate, good to about a tenth, and differs by that much. The random walk's τ has soared.",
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
};

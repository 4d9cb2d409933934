/** This is a case that cannot be solved as it is posed. The message names the cause and the remedy. */
export class Unsolvable extends Error {}

export class UnstableStep extends Unsolvable {
  constructor(
    scheme: string,
    step: number,
    readonly limit: number,
  ) {
    super(
      `A step of ${step} is unstable: ${scheme} needs one below ${limit.toPrecision(3)}. Shorten the step, or lower the contrast.`,
    );
  }
}

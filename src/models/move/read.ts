/** This module reads a user's move, and checks it against the names that it is given. */
import { check } from "../check.ts";
import { ModelError, type Span } from "../error.ts";
import { bodyOf, declarationsOf, lastAssignments, rootOf, type Statement } from "../syntax/ast.ts";
import { spanOf } from "../syntax/reader.ts";
import { readMove, readStan } from "../syntax/stan.ts";

const PRELUDE = `
functions {
  real log_density(vector v) { return 0; }
  vector grad_log_density(vector v) { return v; }
}
data { int D; vector[D] x, a, b, c, grad; }
model { vector[D] y; real log_ratio = 0; }`;

const PARTNER = "a walker of the other half";
const GIVEN = new Map([
  ["D", "the dimension"],
  ["x", "the walker"],
  ["a", PARTNER],
  ["b", PARTNER],
  ["c", PARTNER],
  ["grad", "the gradient at x"],
]);

function refuse(reason: string, span: Span): never {
  throw new ModelError(reason, spanOf(span));
}

/** The checker would refuse these too, but in the words of a program's blocks. */
function refuseMisuse(statements: Statement[]): void {
  for (const s of statements) {
    if ((s.kind === "declaration" || s.kind === "for") && GIVEN.has(s.name))
      refuse(`${s.name} is given: it is ${GIVEN.get(s.name)}. Take another name.`, s);
    const root = s.kind === "assignment" ? rootOf(s.left) : undefined;
    if (root?.kind === "variable" && GIVEN.has(root.name))
      refuse(`${root.name} is ${GIVEN.get(root.name)}, and cannot be changed. Set y, or a copy.`, root);
    if (s.kind === "tilde")
      refuse("A move cannot draw with ~. Use a _rng function, as in y = to_vector(normal_rng(x, 1)).", s);
    if (s.kind === "increment") refuse("A move cannot add to the density. Add to log_ratio.", s);
    refuseMisuse(bodyOf(s));
  }
}

/** Gives the move's statements, after declarations of `y` and `log_ratio` where it has none of its own. */
export function statementsOf(source: string): Statement[] {
  const { functions: given = [], ...prelude } = readStan(PRELUDE).program;
  const { functions, statements } = readMove(source, given);
  const namesake = functions.find(({ name }) => given.some((each) => each.name === name));
  if (namesake) refuse(`${namesake.name} is given. Take another name.`, namesake);
  refuseMisuse(statements);

  const declared = declarationsOf(statements);
  const results = declarationsOf(prelude.model)
    .filter(({ name }) => declared.every((s) => s.name !== name))
    .map((s) => ({ ...s, from: 0, to: 0 }));
  const body = [...results, ...statements];
  check({
    ...prelude,
    functions,
    model: [],
    "generated quantities": [{ kind: "block", body, from: 0, to: 0 }],
  });
  if (!lastAssignments(statements).has("y") && !declared.some((s) => s.name === "y" && s.value)) {
    const end = source.trimEnd().length;
    refuse("The move never sets y, its proposal. Add a statement such as y = x + …;", {
      from: Math.max(0, end - 1),
      to: end,
    });
  }
  return body;
}

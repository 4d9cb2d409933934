/** Every free name of a formula is a parameter, so a slip of the hand makes a new one. This module points those out. */
import { distance } from "fastest-levenshtein";

/** Short names, and those that differ only in a number or a last letter after _, are alike on purpose. */
const MIN_LENGTH = 4;
const MAX_COMPARED = 64;
const stemOf = (name: string) => name.replace(/_?\d+$|_\p{L}$/u, "");

export function slipsIn(names: string[]): string[] {
  const joined = names.flatMap((name) => {
    const [, call, argument] = /^(sin|cos|tan|exp|log|ln|sqrt|abs)(\p{L}\w*)$/u.exec(name) ?? [];
    return call && (/^[xyz]$/.test(argument) || names.includes(argument))
      ? [`${name} is taken for a parameter. For the function, write ${call}(${argument}).`]
      : [];
  });
  const long = names.filter(({ length }) => length >= MIN_LENGTH).slice(0, MAX_COMPARED);
  const alike = long.flatMap((one, k) =>
    long
      .slice(k + 1)
      .filter((other) => stemOf(one) !== stemOf(other) && distance(one, other) === 1)
      .filter((other) => one.length !== other.length)
      .map((other) => `${one} and ${other} are taken for two parameters. Spell them alike if they are one.`),
  );
  return [...joined, ...alike];
}

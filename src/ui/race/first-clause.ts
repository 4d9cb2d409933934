/** Cuts a finding where its fault has been stated, and its figures, consequence or remedy begin. */
export const firstClause = (message: string): string =>
  message.split(/[.:](?: |$)|, (?:so|though|which|and \d\S*) | \((?=[A-Z])/)[0];

export interface Span {
  kind: "text" | "inline" | "display";
  content: string;
}

/**
 * This matches `\$`, `$$…$$` or `$…$`. Inline TeX has no space just inside its dollars and no digit just after them, so
 * that "$5 or $10" stays text.
 */
const MARKS = /\\\$|\$\$((?:\\[^]|[^\\$])+)\$\$|\$(?!\s)((?:\\[^]|[^\\$])*(?:\\\S|[^\\$\s]))\$(?!\d)/g;

/** Splits a lesson's words into plain text and TeX. */
export function spansOf(text: string): Span[] {
  const spans: Span[] = [];
  let end = 0;
  for (const { 0: whole, 1: display, 2: inline, index } of text.matchAll(MARKS)) {
    spans.push(
      { kind: "text", content: text.slice(end, index) },
      { kind: display ? "display" : inline ? "inline" : "text", content: display ?? inline ?? "$" },
    );
    end = index + whole.length;
  }
  spans.push({ kind: "text", content: text.slice(end) });
  return spans.filter(({ content }) => content !== "");
}

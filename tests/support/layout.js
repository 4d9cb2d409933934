/** This finds what a reader would call a fault of layout, from where the browser has put each box and word. */

export const SIZES = [
  { width: 360, height: 720 },
  { width: 900, height: 600 },
  { width: 1280, height: 720 },
  { width: 1920, height: 1080 },
];

/* oxlint-disable unicorn/consistent-function-scoping -- the function is sent to the page, and so must hold its helpers */

/** Runs in the page, and describes each fault. What can be scrolled to, up or down, is not clipped. */
export function layoutFaults() {
  const SLACK = 1.5;
  const BOXES = ".card, .notice, .stage, .plot, .picture, .table, .transport, .map, button, select, input";
  /** Editors scroll sideways, and TeX stacks its own glyphs. */
  const OPAQUE = ".cm-editor, textarea, select, .katex, .tex-display";
  const presenting = document.querySelector(".presenter") !== null;
  const root = document.querySelector("dialog[open]") ?? document.querySelector(".app");
  const faults = new Set();

  const nameOf = (element) =>
    `<${element.localName} ${element.getAttribute("class") ?? ""}> ${element.textContent.slice(0, 30)}`;
  const isShown = (element) => element.checkVisibility({ visibilityProperty: true });

  /** Gives the part of a rectangle that is on show, and reports any that never can be. */
  function visiblePart({ left, right, top, bottom }, parent, name) {
    let scrolls = false;
    for (let holder = parent; holder; holder = holder.parentElement) {
      const { overflowY, clipPath, display } = getComputedStyle(holder);
      if (clipPath === "inset(50%)") return undefined;
      if (display === "contents" || (overflowY === "visible" && !holder.matches(".card, .app, button")))
        continue;
      const box = holder.getBoundingClientRect();
      scrolls ||= overflowY === "auto";
      const beside = left < box.left - SLACK || right > box.right + SLACK;
      if (beside || (!scrolls && (top < box.top - SLACK || bottom > box.bottom + SLACK)))
        return void faults.add(`${name} is cut by ${nameOf(holder)}`);
      top = Math.max(top, box.top);
      bottom = Math.min(bottom, box.bottom);
      if (holder.matches("dialog")) break;
    }
    return { left, right, top, bottom };
  }

  const items = [];
  function add(element, rect, name, parent) {
    const part = rect.right > rect.left && visiblePart(rect, parent, name);
    if (part) items.push({ element, name, isText: element === parent, ...part });
    return Boolean(part);
  }
  for (const element of root.querySelectorAll(`${BOXES}, .katex-html > *`)) {
    if (isShown(element) && !element.closest(".tex-display, .sketch footer"))
      add(element, element.getBoundingClientRect(), nameOf(element), element.parentElement);
  }
  const walker = document.createTreeWalker(root, NodeFilter.SHOW_TEXT);
  while (walker.nextNode()) {
    const { parentElement: element, data } = walker.currentNode;
    if (!data.replaceAll("\u200b", "").trim() || !isShown(element) || element.closest(OPAQUE)) continue;
    const range = document.createRange();
    range.selectNode(walker.currentNode);
    const size = parseFloat(getComputedStyle(element).fontSize);
    const matrix = element.getScreenCTM?.() ?? { a: 1, b: 0 };
    for (const { left, right, top, bottom } of range.getClientRects()) {
      // A line's box has room above and below its ink.
      const [across, up] = [matrix.b, matrix.a].map((share) => 0.18 * size * Math.abs(share));
      const ink = { left: left + across, right: right - across, top: top + up, bottom: bottom - up };
      const drawn = size * Math.hypot(matrix.a, matrix.b);
      const small = drawn < 19.95 && !element.closest("sup, sub, tspan[dy][style]");
      if (add(element, ink, `"${data}"`, element) && presenting && small)
        faults.add(`"${data}" is ${drawn.toFixed(1)} px`);
    }
  }

  for (const [k, a] of items.entries()) {
    for (const b of items.slice(k + 1)) {
      const across = Math.min(a.right, b.right) - Math.max(a.left, b.left);
      const up = Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top);
      if (across <= SLACK || up <= SLACK) continue;
      const nested = a.element.contains(b.element) || b.element.contains(a.element);
      const label = a.element.closest("text");
      // The lines of a wrapped label, and a table's fixed head over its scrolled rows, are meant to meet.
      const meant = (label && label === b.element.closest("text")) || a.element.closest("thead");
      if (!nested && !meant) faults.add(`${a.name} overlaps ${b.name}`);
    }
  }

  const ruler = document.createElement("canvas").getContext("2d");
  for (const field of [...root.querySelectorAll("select, input:not([type])")].filter(isShown)) {
    const { fontWeight, fontSize, fontFamily, paddingLeft, paddingRight } = getComputedStyle(field);
    const text = field.selectedOptions?.[0]?.text ?? field.value;
    ruler.font = `${fontWeight} ${fontSize} ${fontFamily}`;
    const room = field.clientWidth - parseFloat(paddingLeft) - parseFloat(paddingRight);
    const lines = Math.max(1, Math.floor(field.clientHeight / (1.28 * parseFloat(fontSize))));
    if (ruler.measureText(text).width > lines * room + SLACK) faults.add(`The value "${text}" is cut`);
  }

  for (const picture of [...root.querySelectorAll(".stage")].filter(isShown)) {
    const { height } = picture.getBoundingClientRect();
    if (height < (presenting ? 260 : 180)) faults.add(`${picture.ariaLabel} is ${height} px high`);
  }
  if (document.documentElement.scrollWidth > innerWidth) faults.add("The page scrolls sideways");
  // A room cannot scroll, so a projector's screen must hold the whole view.
  if (presenting && innerWidth >= 1280) {
    for (const box of document.querySelectorAll("html, .workspace:not(:has(.reproduce)), .column")) {
      const excess = box.scrollHeight - box.clientHeight;
      if (excess > SLACK) faults.add(`${nameOf(box)} runs ${excess} px off the screen`);
    }
  }
  return [...faults];
}

/** Runs in the page, and says whether every figure has been drawn at the size that its box now has. */
export async function figuresFit() {
  const sizes = async () => {
    for (let k = 0; k < 2; k++) await new Promise(requestAnimationFrame);
    const figures = document.querySelectorAll(".card, .picture > *, .stage > svg, .main-svg, table");
    return String([...figures].map(({ clientWidth, clientHeight }) => [clientWidth, clientHeight]));
  };
  if ((await sizes()) !== (await sizes())) return false;
  const fits = (box) => {
    if (box.querySelector(":scope > .placeholder:empty")) return false;
    const svg = box.querySelector(":scope > svg:not([viewBox]), :scope > :not([hidden]) .main-svg");
    if (!svg) return !box.querySelector(":scope > div:not([hidden])");
    const [drawn, wanted] = [svg, box].map((element) => element.getBoundingClientRect());
    return Math.abs(drawn.width - wanted.width) < 2 && Math.abs(drawn.height - wanted.height) < 2;
  };
  return (
    document.fonts.status === "loaded" &&
    document.querySelector(".headline:empty") === null &&
    [...document.querySelectorAll(".stage, .plot")].filter((box) => box.checkVisibility()).every(fits)
  );
}

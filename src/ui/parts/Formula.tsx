import { useEffect, useRef } from "react";
import { started } from "../state/start-up.ts";

/** TeX may come from a stranger's link, so it gets no links, images or styles, and bounded sizes and macros. */
const UNTRUSTED = { trust: false, strict: false, maxSize: 10, maxExpand: 300 };

async function loadKatex() {
  await started;
  return (await Promise.all([import("katex"), import("katex/dist/katex.min.css")]))[0].default;
}

/** TeX that cannot be typeset is shown as it was written. */
export function Tex({ tex, display }: { tex: string; display?: boolean }) {
  const element = useRef<HTMLSpanElement>(null);
  useEffect(() => {
    const target = element.current!;
    // Loads that are waiting together may end in any order.
    let current = true;
    void loadKatex()
      .then((katex) => current && katex.render(display ? `\\displaystyle ${tex}` : tex, target, UNTRUSTED))
      .catch(() => current && (target.textContent = tex));
    return () => void (current = false);
  }, [tex, display]);
  return <span ref={element} data-tex={tex} />;
}

/** Lines break at \quad by preference. */
export function Formula({ tex }: { tex: string }) {
  return (
    <span className="formula">
      {tex.split("\\quad").map((clause, k) => (
        <Tex key={k} tex={clause} display />
      ))}
    </span>
  );
}

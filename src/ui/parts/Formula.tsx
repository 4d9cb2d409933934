import { useEffect, useRef } from "react";
import { started } from "../state/start-up.ts";

async function loadKatex() {
  await started;
  return (await Promise.all([import("katex"), import("katex/dist/katex.min.css")]))[0].default;
}

function Clause({ tex }: { tex: string }) {
  const element = useRef<HTMLSpanElement>(null);
  useEffect(() => {
    const target = element.current!;
    // Loads that are waiting together may end in any order.
    let current = true;
    void loadKatex().then(
      (katex) => current && katex.render(`\\displaystyle ${tex}`, target, { throwOnError: false }),
      () => current && (target.textContent = tex),
    );
    return () => void (current = false);
  }, [tex]);
  return <span ref={element} />;
}

/** Lines break at \quad by preference. */
export function Formula({ tex }: { tex: string }) {
  return (
    <span className="formula">
      {tex.split("\\quad").map((clause, k) => (
        <Clause key={k} tex={clause} />
      ))}
    </span>
  );
}

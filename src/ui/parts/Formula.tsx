import { useEffect, useRef } from "react";

const loadKatex = async () =>
  (await Promise.all([import("katex"), import("katex/dist/katex.min.css")]))[0].default;

/** Each part between \quad marks may go on a line of its own. */
export function Formula({ tex }: { tex: string }) {
  const element = useRef<HTMLSpanElement>(null);
  useEffect(() => {
    const target = element.current!;
    void loadKatex().then(
      (katex) =>
        katex.render(tex.replaceAll("\\quad", "\\quad\\allowbreak"), target, { throwOnError: false }),
      () => (target.textContent = tex),
    );
  }, [tex]);
  return <span ref={element} className="formula" />;
}

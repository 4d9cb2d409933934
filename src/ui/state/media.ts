import { useEffect, useState, useSyncExternalStore, type RefObject } from "react";

export function useMedia(query: string): boolean {
  return useSyncExternalStore(
    (changed) => {
      const list = matchMedia(query);
      list.addEventListener("change", changed);
      return () => list.removeEventListener("change", changed);
    },
    () => matchMedia(query).matches,
  );
}

export const useReducedMotion = () => useMedia("(prefers-reduced-motion: reduce)");

/** Gives the element's size, and that of its type, in CSS pixels. */
export function useSize(ref: RefObject<Element | null>) {
  const [size, setSize] = useState({ width: 0, height: 0, em: 14 });
  useEffect(() => {
    const observer = new ResizeObserver(([{ contentRect, target }]) =>
      setSize({
        width: Math.floor(contentRect.width),
        height: Math.floor(contentRect.height),
        em: parseFloat(getComputedStyle(target).fontSize),
      }),
    );
    observer.observe(ref.current!);
    return () => observer.disconnect();
  }, [ref]);
  return size;
}

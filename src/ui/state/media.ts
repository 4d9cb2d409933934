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

/** All are in CSS pixels. */
export interface Size {
  width: number;
  height: number;
  em: number;
  /** No text in a figure may be smaller than this. */
  smallest: number;
}

/** Gives the element's size, and that of its type. */
export function useSize(ref: RefObject<Element | null>): Size {
  const [size, setSize] = useState({ width: 0, height: 0, em: 14, smallest: 11 });
  useEffect(() => {
    const observer = new ResizeObserver(([{ contentRect, target }]) => {
      const style = getComputedStyle(target);
      const em = parseFloat(style.fontSize);
      setSize({
        width: Math.floor(contentRect.width),
        height: Math.floor(contentRect.height),
        em,
        smallest: em * parseFloat(style.getPropertyValue("--smallest")),
      });
    });
    observer.observe(ref.current!);
    return () => observer.disconnect();
  }, [ref]);
  return size;
}

/** This module holds the figures and the tables of results now on the page, by name, for the export dialog. */
import { useEffect, useEffectEvent } from "react";

/** Gives the figure as SVG text. */
export const figures = new Map<string, () => Promise<string>>();

export function useFigure(name: string, toSvg: (() => Promise<string>) | undefined): void {
  const latest = useEffectEvent(() => toSvg!());
  const ready = toSvg !== undefined;
  useEffect(() => {
    if (!ready) return undefined;
    figures.set(name, () => latest());
    return () => void figures.delete(name);
  }, [name, ready]);
}

/** Each table is a list of flat records. */
export const tables = new Map<string, object[]>();

export function useRecords(name: string, records: object[]): void {
  useEffect(() => {
    if (records.length > 0) tables.set(name, records);
    return () => void tables.delete(name);
  }, [name, records]);
}

/** Colours for figures. They are values and not CSS variables, so that an exported figure keeps them. */
import { createContext, useContext, useEffect, useState } from "react";
import { useMedia } from "./media.ts";

export type Theme = "light" | "dark";

/** `series` are from Okabe and Ito's palette for colour-blind viewers, and lightened for the dark theme. */
const PALETTES = {
  light: {
    theme: "light" as Theme,
    paper: "#ffffff",
    ink: "#1a2033",
    muted: "#5a6379",
    grid: "#e6e9f2",
    density: ["#f1f3fd", "#b4bdf2"],
    contour: "#7f8bd6",
    accent: "#4f46e5",
    series: ["#0072b2", "#d55e00", "#009e73", "#cc79a7"],
    accepted: "#007a5a",
    rejected: "#c2410c",
  },
  dark: {
    theme: "dark" as Theme,
    paper: "#11162a",
    ink: "#e9ecf8",
    muted: "#9aa4c2",
    grid: "#232a47",
    density: ["#1a2042", "#454db3"],
    contour: "#6f78d8",
    accent: "#a5adff",
    series: ["#62c3f7", "#ffb03b", "#35d6a8", "#f59ad0"],
    accepted: "#35d6a8",
    rejected: "#ff8f5e",
  },
};

export type Palette = typeof PALETTES.light;
export const FONT = '"Inter Variable", Inter, system-ui, sans-serif';
const KEY = "walkerlab.theme";

export const PaletteContext = createContext(PALETTES.light);
export const usePalette = () => useContext(PaletteContext);

/** Storage may be denied, as in some iframes; the choice then lasts until the page is closed. */
function remembered(choice?: Theme): string | null {
  try {
    if (choice) localStorage.setItem(KEY, choice);
    return localStorage.getItem(KEY);
  } catch {
    return choice ?? null;
  }
}

/** Gives the system's theme, until the visitor chooses one. */
export function useTheme(): { palette: Palette; toggle(): void } {
  const system = useMedia("(prefers-color-scheme: dark)") ? "dark" : "light";
  const [chosen, setChosen] = useState(() => remembered());
  const theme = chosen === "light" || chosen === "dark" ? chosen : system;
  useEffect(() => void (document.documentElement.dataset.theme = theme), [theme]);
  return {
    palette: PALETTES[theme],
    toggle: () => setChosen(remembered(theme === "dark" ? "light" : "dark")),
  };
}

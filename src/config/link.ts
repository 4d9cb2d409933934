/** This module converts between the text of a link and its keys. */
import { InputError, quote, type Patch } from "../entries/input-error.ts";

/** This is a link's keys and values, as text. */
export type Settings = Record<string, string>;

export const MAX_LINK_LENGTH = 100_000;

function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw new InputError(
      `The link has a broken percent code in ${quote(text)}. It may have been cut short: copy it again, and write % as %25.`,
    );
  }
}

/** Takes a whole URL, its hash, or the hash without its #. */
export function parseLink(link: string): Settings {
  if (link.length > MAX_LINK_LENGTH)
    throw new InputError(`The link has ${link.length} characters, and the limit is ${MAX_LINK_LENGTH}.`);
  const text = link.trim();
  const hash = text.includes("#") ? text.slice(text.indexOf("#") + 1) : /^\w+:\/\//.test(text) ? "" : text;
  const entries = new Map<string, string>();
  for (const pair of hash.split("&").filter(Boolean)) {
    const [key, ...rest] = pair.split("=");
    const name = decode(key).trim();
    const value = decode(rest.join("="));
    if (entries.has(name) && entries.get(name) !== value) {
      throw new InputError(
        `The link gives ${quote(name)} twice, as ${quote(entries.get(name)!)} and ${quote(value)}. Remove one.`,
      );
    }
    entries.set(name, value);
  }
  return Object.fromEntries(entries);
}

const encode = (text: string) => encodeURIComponent(text).replace(/%2B|%2C|%3B/g, decodeURIComponent);

export function formatLink(settings: Settings): string {
  return `#${Object.entries(settings)
    .map(([key, value]) => `${encode(key)}=${encode(value)}`)
    .join("&")}`;
}

export function patched(settings: Settings, patch: Patch): Settings {
  return Object.fromEntries(
    Object.entries({ ...settings, ...patch }).filter(
      (entry): entry is [string, string] => entry[1] !== undefined,
    ),
  );
}

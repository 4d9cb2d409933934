import { useMemo } from "react";
import { encode } from "uqr";
import { addressOf, amended, useLink } from "../state/link.ts";

/** The largest QR code holds 2,953 bytes. */
const MAX_BYTES = 2900;

/** Shows the link without the presenter's layout, for phones. Dark on light in either theme, as scanners expect. */
export function QrCode() {
  useLink();
  const address = addressOf(amended({ "view.layout": undefined }));
  const code = useMemo(
    () => (address.length > MAX_BYTES ? undefined : encode(address, { border: 4 })),
    [address],
  );
  if (!code) return <p className="caption">This link is too long for a QR code.</p>;
  const modules = code.data
    .flatMap((row, y) => row.map((dark, x) => (dark ? `M${x},${y}h1v1h-1z` : "")))
    .join("");
  return (
    <svg
      viewBox={`0 0 ${code.size} ${code.size}`}
      role="img"
      aria-label="QR code of this link"
      shapeRendering="crispEdges"
    >
      <rect width="100%" height="100%" fill="#fff" />
      <path d={modules} fill="#000" />
    </svg>
  );
}

export const QrCaveat = () =>
  ["localhost", "127.0.0.1"].includes(location.hostname) &&
  "This address works only on this machine. Host the site to share it.";

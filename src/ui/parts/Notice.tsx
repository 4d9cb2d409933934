import { CircleAlert, Info } from "lucide-react";
import type { Problem } from "../../api/links.ts";
import { edit } from "../state/link.ts";
import { Button } from "./Button.tsx";

/** `mild` is for news that stops nothing. */
export function Notice({ problem: { message, fix }, mild }: { problem: Problem; mild?: boolean }) {
  return (
    <div role="alert" className={`notice ${mild ? "unsure" : "bad"}`}>
      {mild ? <Info aria-hidden /> : <CircleAlert aria-hidden />}
      <p>{message}</p>
      {fix && <Button label={fix.label} onClick={() => edit(fix.patch)} />}
    </div>
  );
}

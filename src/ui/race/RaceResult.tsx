import { Trophy } from "lucide-react";
import { useRace } from "./lanes.ts";
import "./results.css";

/** Says in one sentence who is ahead, or why nobody is. */
export function RaceResult() {
  const { result } = useRace();
  return (
    <p className="result">
      <Trophy aria-hidden />
      {result?.text ?? "No winner yet."}
    </p>
  );
}

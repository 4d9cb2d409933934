import { Trophy } from "lucide-react";
import "./results.css";

/** Marks a race's winner or a sweep's best value. */
export function Badge({ label }: { label: string }) {
  return (
    <span className="badge">
      <Trophy aria-hidden />
      {label}
    </span>
  );
}

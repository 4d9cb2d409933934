import { Check, type LucideIcon } from "lucide-react";
import { useEffect, useState, type ComponentProps } from "react";
import { Button } from "./Button.tsx";

export function CopyButton({
  content,
  label,
  icon,
  ...rest
}: { content: () => string; icon: LucideIcon } & Omit<ComponentProps<typeof Button>, "content">) {
  const [copied, setCopied] = useState(false);
  useEffect(() => {
    const timer = setTimeout(() => setCopied(false), 1600);
    return () => clearTimeout(timer);
  }, [copied]);

  async function copy() {
    try {
      await navigator.clipboard.writeText(content());
      setCopied(true);
    } catch {
      // The clipboard is closed to pages on plain HTTP, and to some iframes.
      prompt("Copy this:", content());
    }
  }
  return (
    <Button
      {...rest}
      icon={copied ? Check : icon}
      label={copied ? "Copied" : label}
      aria-live="polite"
      onClick={copy}
    />
  );
}

import type { LucideIcon } from "lucide-react";
import type { ComponentProps } from "react";

interface Props extends ComponentProps<"button"> {
  icon?: LucideIcon;
  label: string;
  /** Where the label shows: `wide` hides it on narrow screens. It is always there for screen readers. */
  text?: "always" | "wide" | "never";
}

export function Button({ icon: Icon, label, text = "always", className = "", ...rest }: Props) {
  return (
    <button
      type="button"
      className={`button text-${text} ${className}`}
      title={text === "always" ? undefined : label}
      {...rest}
    >
      {Icon && <Icon aria-hidden />}
      <span>{label}</span>
    </button>
  );
}

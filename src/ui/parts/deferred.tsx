import { lazy, Suspense, type ComponentType, type ReactNode } from "react";
import { Notice } from "./Notice.tsx";

/**
 * Makes a component that is loaded when it is first shown. `frame` holds the place meanwhile, or a notice if loading
 * fails.
 */
export function deferred<Props extends object>(
  what: string,
  load: () => Promise<ComponentType<Props>>,
  frame: (notice?: ReactNode) => ReactNode = (notice) => notice,
): ComponentType<Props> {
  const message = `${what} could not be loaded. Check the connection, and reload the page.`;
  const Unloaded = () => frame(<Notice problem={{ message }} />);
  const Loaded = lazy(async () => ({ default: await load().catch(() => Unloaded) }));
  return (props) => (
    <Suspense fallback={frame()}>
      <Loaded {...props} />
    </Suspense>
  );
}

/** This module implements adding, dragging and removing sensors. Each change goes into the link. */
import { leastIndex } from "d3-array";
import { useState, type KeyboardEvent, type PointerEvent } from "react";
import { MAX_SITES, serialiseSites } from "../../api/links.ts";
import type { Point, SensorLayout, Site } from "../../api/views.ts";
import type { Geometry } from "../stage/geometry.ts";
import { edit } from "../state/link.ts";

/** In pixels: how near a press must be to take hold of a sensor, how far it must go to be a drag, and a key's nudge. */
const REACH = { mouse: 8, touch: 16, drag: 3, key: 8 };
const ARROWS: Record<string, Point> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

export function useSensors({ sensors, pointOf, siteAt }: SensorLayout, { x, y }: Pick<Geometry, "x" | "y">) {
  const [chosen, setChosen] = useState<number>();
  const [press, setPress] = useState<{ at: Point; sensor?: number; to?: Site }>();
  const selected = chosen !== undefined && chosen < sensors.length ? chosen : undefined;
  const pixelOf = (site: Site): Point => [x(pointOf(site)[0]), y(pointOf(site)[1])];
  const siteUnder = ([left, top]: Point) => siteAt([x.invert(left), y.invert(top)]);
  const gap = (a: Point, b: Point) => Math.hypot(a[0] - b[0], a[1] - b[1]);
  const save = (sites: readonly Site[], continuous = false) =>
    edit({ "target.sensors": serialiseSites(sites) }, { continuous });

  function pointer({ clientX, clientY, currentTarget }: PointerEvent): Point {
    const { left, top } = currentTarget.getBoundingClientRect();
    return [clientX - left, clientY - top];
  }
  function add(site: Site): void {
    if (sensors.length === MAX_SITES) return;
    setChosen(sensors.length);
    save([...sensors, site]);
  }
  const remove =
    selected !== undefined && sensors.length > 1
      ? () => {
          setChosen(undefined);
          save(sensors.toSpliced(selected, 1));
        }
      : undefined;

  const handlers = {
    onPointerDown(event: PointerEvent) {
      if (event.button !== 0) return;
      event.currentTarget.setPointerCapture(event.pointerId);
      const at = pointer(event);
      const nearest = leastIndex(sensors, (site) => gap(pixelOf(site), at))!;
      const held =
        gap(pixelOf(sensors[nearest]), at) < REACH[event.pointerType === "touch" ? "touch" : "mouse"];
      setPress({ at, sensor: held ? nearest : undefined });
      setChosen(held ? nearest : undefined);
    },
    onPointerMove(event: PointerEvent) {
      if (press && (press.to || gap(press.at, pointer(event)) > REACH.drag))
        setPress({ ...press, to: siteUnder(pointer(event)) });
    },
    onPointerUp() {
      setPress(undefined);
      if (press?.sensor !== undefined && press.to) save(sensors.with(press.sensor, press.to));
      else if (press && press.sensor === undefined && !press.to) add(siteUnder(press.at));
    },
    onPointerCancel: () => setPress(undefined),
    onKeyDown(event: KeyboardEvent) {
      const arrow = ARROWS[event.key];
      if (event.key === "Enter") setChosen(((selected ?? -1) + 1) % sensors.length);
      else if (selected === undefined) return;
      else if (event.key === "Delete" || event.key === "Backspace") remove?.();
      else if (event.key === "+") add(sensors[selected]);
      else if (!arrow) return;
      else {
        const [left, top] = pixelOf(sensors[selected]);
        save(
          sensors.with(selected, siteUnder([left + REACH.key * arrow[0], top + REACH.key * arrow[1]])),
          true,
        );
      }
      event.preventDefault();
    },
  };
  const shown = press?.sensor !== undefined && press.to ? sensors.with(press.sensor, press.to) : sensors;
  return { pixels: shown.map(pixelOf), selected, remove, handlers };
}

/** Paints a smooth dot over a picture. For thousands of small dots this is several times faster than a canvas's own calls. */
export function splat(
  { data, width, height }: ImageData,
  x: number,
  y: number,
  radius: number,
  [red, green, blue]: number[],
  opacity: number,
): void {
  const reach = radius + 0.5;
  const left = Math.max(0, Math.ceil(x - reach - 0.5));
  const right = Math.min(width, x + reach - 0.5);
  const top = Math.max(0, Math.ceil(y - reach - 0.5));
  const bottom = Math.min(height, y + reach - 0.5);
  for (let row = top; row < bottom; row++) {
    for (let column = left; column < right; column++) {
      const dx = column + 0.5 - x;
      const dy = row + 0.5 - y;
      const alpha = opacity * Math.min(1, reach - Math.sqrt(dx * dx + dy * dy));
      if (alpha <= 0) continue;
      const k = 4 * (row * width + column);
      const combined = alpha + ((1 - alpha) * data[k + 3]) / 255;
      const share = alpha / combined;
      data[k] += share * (red - data[k]);
      data[k + 1] += share * (green - data[k + 1]);
      data[k + 2] += share * (blue - data[k + 2]);
      data[k + 3] = 255 * combined;
    }
  }
}

import type { Outline } from '../geometry/projection';

const CONDUCTOR_COLOURS = 6;
const MARGIN = 6;

/** The style sheet's variable for a conductor, or for -1, a dielectric interface. */
export function colourVariable(conductor: number): string {
  return conductor < 0 ? '--muted' : `--conductor-${conductor % CONDUCTOR_COLOURS}`;
}

/** Fits outlines to a canvas. With a conductor singled out, the others fade. */
export function drawOutlines(
  canvas: HTMLCanvasElement,
  outlines: Outline[],
  stretched: boolean,
  singled?: number,
): void {
  const { clientWidth: width, clientHeight: height } = canvas;
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const pen = canvas.getContext('2d')!;
  pen.scale(devicePixelRatio, devicePixelRatio);

  const [across, upward] = [spanOf(outlines, 0), spanOf(outlines, 1)];
  const fits = [(width - 2 * MARGIN) / across.length, (height - 2 * MARGIN) / upward.length];
  const [scaleX, scaleY] = fits.map((fit) => (stretched ? fit : Math.min(...fits)));

  const style = getComputedStyle(canvas);
  const surface = style.getPropertyValue('--surface');
  // The strokes of a fine mesh pile up, so each has to be fainter.
  const faintStroke = Math.min(0.3, 8 / Math.sqrt(outlines.length));
  const colours = new Map<number, string>();
  for (const { conductor, points } of outlines) {
    if (!colours.has(conductor)) colours.set(conductor, style.getPropertyValue(colourVariable(conductor)));
    const isFaint = conductor < 0 || (singled !== undefined && conductor !== singled);
    pen.beginPath();
    for (const [x, y] of points)
      pen.lineTo(width / 2 + (x - across.middle) * scaleX, height / 2 - (y - upward.middle) * scaleY);
    pen.closePath();
    if (!isFaint) {
      // The tint alone would let the panels behind show through.
      pen.globalAlpha = 1;
      pen.fillStyle = surface;
      pen.fill();
    }
    pen.fillStyle = pen.strokeStyle = colours.get(conductor)!;
    pen.globalAlpha = isFaint ? 0.03 : 0.45;
    pen.fill();
    // A panel that is seen edge on has nothing but its stroke.
    pen.globalAlpha = isFaint ? faintStroke : 1;
    pen.stroke();
  }
}

function spanOf(outlines: Outline[], axis: 0 | 1): { middle: number; length: number } {
  let [low, high] = [Infinity, -Infinity];
  for (const { points } of outlines) {
    for (const point of points) {
      low = Math.min(low, point[axis]);
      high = Math.max(high, point[axis]);
    }
  }
  return { middle: (low + high) / 2, length: Math.max(high - low, 1e-30) };
}

// Where the player looks from.

// oxlint-disable-next-line no-unused-vars -- player.js uses it.
class Camera {
  static HOME = { zoom: 1, x: 0, y: 0, yaw: -0.5, pitch: 0.45 };

  /** @param {HTMLCanvasElement} canvas */
  constructor(canvas) {
    this.canvas = canvas;
    this.view = { ...Camera.HOME };
    /** They hold every frame that has been shown. @type {Bounds | undefined} */
    this.bounds = undefined;
    /** A slice is seen along this axis, at this share of the way across the bounds. @type {{axis: number, share: number} | undefined} */
    this.cut = undefined;
  }

  get isFlat() {
    return run.dimensions === 2 || this.cut !== undefined;
  }

  reset() {
    this.view = { ...Camera.HOME };
  }

  /** @param {Bounds} more */
  widen({ min, max }) {
    const known = this.bounds ?? { min, max };
    this.bounds = { min: min.map((low, a) => Math.min(low, known.min[a])), max: max.map((high, a) => Math.max(high, known.max[a])) };
  }

  /** Rows that take a scene's offset to rightwards, upwards and towards the viewer. */
  rows() {
    if (this.isFlat) {
      const towards = this.cut?.axis ?? 2, others = [0, 1, 2].filter((axis) => axis !== towards);
      if (this.cut && others[0] === run.up) others.reverse();
      return [...others, towards].map((axis) => [0, 1, 2].map((a) => Number(a === axis)));
    }
    const { yaw, pitch } = this.view;
    const [cy, sy, cp, sp] = [Math.cos(yaw), Math.sin(yaw), Math.cos(pitch), Math.sin(pitch)];
    const rows = [[cy, 0, sy], [sp * sy, cp, -sp * cy], [-cp * sy, sp, cp * cy]];
    return run.up === 1 ? rows : rows.map(([x, y, z]) => (run.up === 2 ? [x, -z, y] : [y, -x, z]));
  }

  /** Pixels in a metre. The fit uses the home view, so that orbiting does not change the size. */
  scale() {
    const { bounds, canvas, view } = this, { pitch } = Camera.HOME;
    const size = [0, 1, 2].map((a) => (bounds ? bounds.max[a] - bounds.min[a] : 10 * run.spacing));
    const ground = Math.sqrt(Math.hypot(...size) ** 2 - size[run.up] ** 2);
    const [wide, tall] = this.isFlat
      ? this.rows().map((row) => size[row.indexOf(1)])
      : [ground, size[run.up] * Math.cos(pitch) + 0.8 * ground * Math.sin(pitch)];
    return view.zoom * Math.min(canvas.width / wide, canvas.height / tall);
  }

  /** @returns {Lens} */
  lens() {
    const { bounds, canvas, view, cut } = this;
    const share = (/** @type {number} */ axis) => (axis === cut?.axis ? cut.share : 0.5);
    return {
      center: [0, 1, 2].map((a) => (bounds ? bounds.min[a] + share(a) * (bounds.max[a] - bounds.min[a]) : 0)),
      origin: [canvas.width / 2 + view.x, canvas.height / 2 + view.y],
      scale: this.scale(),
      rows: this.rows(),
      isCut: cut !== undefined,
    };
  }

  /** The pixel at which a point of the scene is drawn. @param {number[]} point */
  pixelOf(point) {
    const { center, origin, scale, rows } = this.lens();
    const [right, up] = rows.map((row) => scale * row.reduce((sum, part, a) => sum + part * (point[a] - center[a]), 0));
    return [origin[0] + right, origin[1] - up];
  }

  /**
   * Zooms about a point, given in pixels from the canvas's middle.
   * @param {number} factor
   */
  zoomBy(factor, x = 0, y = 0) {
    const { view } = this;
    // Far beyond one particle to the screen there is nothing more to see.
    if (factor > 1 ? this.scale() * run.spacing > this.canvas.width / 8 : view.zoom < 0.01) return;
    Object.assign(view, { zoom: view.zoom * factor, x: x + (view.x - x) * factor, y: y + (view.y - y) * factor });
  }

  /** @param {PointerEvent} event */
  drag({ shiftKey, movementX, movementY }) {
    const { view } = this;
    if (this.isFlat || shiftKey) Object.assign(view, { x: view.x + movementX, y: view.y + movementY });
    else Object.assign(view, { yaw: view.yaw + movementX / 150, pitch: Math.max(-1.57, Math.min(1.57, view.pitch + movementY / 150)) });
  }

  /** @param {CanvasRenderingContext2D} context */
  drawRuler(context) {
    const [{ width, height }, scale] = [this.canvas, this.scale()];
    const length = roundStep(width / 5 / scale);
    context.font = "13px sans-serif";
    context.fillRect(12, height - 14, length * scale, 3);
    context.fillText(`${format(length)} m`, 12, height - 20);
  }
}

// Draws dots into pixels itself, so that the page needs no GPU.

/**
 * @typedef {{min: number[], size: number[], steps: string, reach: number, reaches: string}} Points
 * @typedef {object} Lens
 * @property {number} dimensions
 * @property {number[]} center the point of the scene that is drawn at `origin`
 * @property {number[]} origin in pixels
 * @property {number} scale in pixels per metre
 * @property {number[][]} rows take an offset in the scene to rightwards, upwards and towards the viewer
 */

/** The bytes of the last few texts, since turning draws one frame many times. @type {Map<string, Uint8Array>} */
const decoded = new Map();

/** @param {string} text */
function decode(text) {
  let bytes = decoded.get(text);
  if (!bytes) {
    const binary = atob(text);
    bytes = new Uint8Array(binary.length);
    for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
    if (decoded.size >= 16) decoded.clear();
    decoded.set(text, bytes);
  }
  return bytes;
}

// oxlint-disable-next-line no-unused-vars -- player.js uses it.
class Painter {
  /**
   * @param {ImageData} image
   * @param {Lens} lens
   */
  constructor(image, lens) {
    this.image = image;
    this.lens = lens;
    /** At each pixel, the depth of what is drawn there, and how far that bulges over its radius. */
    this.nearest = new Float32Array(image.width * image.height);
    this.bulges = new Float32Array(this.nearest.length);
    this.owners = new Uint32Array(this.nearest.length);
  }

  /**
   * Draws each point as a sphere, shaded in 3D, over all that was drawn before.
   * @param {Points} points
   * @param {number} radius that of one particle, in m
   * @param {(index: number) => number[]} colourOf
   */
  paint(points, radius, colourOf) {
    if (!points.steps) return;
    const { nearest, bulges, owners, image: { data }, lens } = this;
    nearest.fill(-Infinity);
    this.place(points, radius);
    for (let pixel = 0; pixel < nearest.length; pixel++) {
      if (nearest[pixel] === -Infinity) continue;
      const colour = colourOf(owners[pixel]);
      const light = lens.dimensions === 2 ? 1 : 0.6 + 0.4 * bulges[pixel];
      for (let channel = 0; channel < 3; channel++) data[4 * pixel + channel] = colour[channel] * light;
      data[4 * pixel + 3] = 255;
    }
  }

  /**
   * Finds the point that each pixel shows.
   * @param {Points} points
   * @param {number} least the radius of a point with no reach, in m
   */
  place(points, least) {
    const { nearest, bulges, owners, image: { width, height }, lens: { dimensions, center, origin, scale, rows } } = this;
    const [steps, reaches] = [new Uint16Array(decode(points.steps).buffer), decode(points.reaches)];
    // Each of these takes a point's steps along x, y and z, and 1, to pixels.
    const [right, up, near] = rows.map((row) => {
      const corner = row.reduce((sum, part, a) => sum + part * (points.min[a] - center[a]), 0);
      return Float64Array.of(...row.map((part, a) => (part * points.size[a]) / 65535), corner).map((part) => part * scale);
    });
    // Rounding to steps must not open gaps either.
    const [base, perReach] = [(least + Math.hypot(...points.size) / 131070) * scale, (points.reach / 255) * scale];
    for (let i = 0, at = 0; at < steps.length; i++, at += dimensions) {
      const sx = steps[at], sy = steps[at + 1], sz = dimensions === 3 ? steps[at + 2] : 0;
      const cx = origin[0] + right[0] * sx + right[1] * sy + right[2] * sz + right[3];
      const cy = origin[1] - up[0] * sx - up[1] * sy - up[2] * sz - up[3];
      const cz = near[0] * sx + near[1] * sy + near[2] * sz + near[3];
      const radius = Math.max(reaches.length > 0 ? base + perReach * reaches[i] : base, 0.75);
      const left = Math.max(0, Math.ceil(cx - radius)), last = Math.min(width - 1, cx + radius);
      for (let y = Math.max(0, Math.ceil(cy - radius)), bottom = Math.min(height - 1, cy + radius); y <= bottom; y++) {
        const chord = radius * radius - (y - cy) * (y - cy);
        for (let x = left, pixel = y * width + x; x <= last; x++, pixel++) {
          const square = chord - (x - cx) * (x - cx);
          if (square < 0 || cz + radius <= nearest[pixel]) continue;
          const bulge = Math.sqrt(square);
          if (cz + bulge > nearest[pixel]) {
            nearest[pixel] = cz + bulge;
            bulges[pixel] = bulge / radius;
            owners[pixel] = i;
          }
        }
      }
    }
  }
}

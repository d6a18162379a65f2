// Draws dots into pixels itself, so that the page needs no GPU. Lengths are in pixels, with z towards the viewer.

/**
 * @typedef {object} Lens
 * @property {number[]} center the point of the scene that is drawn at `origin`
 * @property {number[]} origin
 * @property {number} scale pixels in a metre
 * @property {number[][]} rows take an offset in the scene to rightwards, upwards and towards the viewer
 * @property {boolean} isCut whether only the plane through `center` is drawn
 */

/** In spacings. The fluid's is enough to close the gaps between particles that have left their lattice. */
const RADII = run.dimensions === 2 ? { fluid: 1, solid: 0.72 } : { fluid: 0.9, solid: 0.85 };
const TINTS = { wall: [190, 190, 190], body: [190, 140, 90] };
const LIGHT = [-0.35, 0.55, 0.76];
/** The share of a solid's colour that shows through the free surface. */
const CLEARNESS = 0.35;

/** @param {number[]} normal */
function lighting(normal) {
  return 0.5 + 0.55 * Math.max(0, normal[0] * LIGHT[0] + normal[1] * LIGHT[1] + normal[2] * LIGHT[2]);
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
    this.isFlat = run.dimensions === 2 || lens.isCut;
    const pixels = image.width * image.height;
    /** At each pixel, the z of the nearest solid, and of the nearest fluid. */
    this.solid = new Float32Array(pixels).fill(-Infinity);
    this.fluid = new Float32Array(pixels).fill(-Infinity);
    /** The dot of fluid that each pixel shows, or -1, and how far that bulges there over its radius. */
    this.owners = new Int32Array(pixels).fill(-1);
    this.bulges = new Float32Array(pixels);
  }

  /**
   * Visits the sphere of each of some points. In a cut, that is its circle in the plane.
   * @param {Points} points
   * @param {number} least the radius of a point with no reach, in spacings
   * @param {(index: number, x: number, y: number, z: number, radius: number) => void} visit
   */
  project(points, least, visit, first = 0, end = Infinity) {
    const { center, origin, scale, rows, isCut } = this.lens;
    const [steps, reaches, dimensions] = [new Uint16Array(decode(points.steps).buffer), decode(points.reaches), run.dimensions];
    // Each of these takes a point's steps along x, y and z, and 1, to pixels.
    const [right, up, near] = rows.map((row) => {
      const corner = row.reduce((sum, part, a) => sum + part * (points.min[a] - center[a]), 0);
      return Float64Array.of(...row.map((part, a) => (part * points.size[a]) / 65535), corner).map((part) => part * scale);
    });
    // Rounding to steps must not open gaps either.
    const [base, perReach] = [(least * run.spacing + Math.hypot(...points.size) / 131070) * scale, (points.reach / 255) * scale];
    for (let i = first, at = first * dimensions; i < end && at < steps.length; i++, at += dimensions) {
      const sx = steps[at], sy = steps[at + 1], sz = dimensions === 3 ? steps[at + 2] : 0;
      const x = origin[0] + right[0] * sx + right[1] * sy + right[2] * sz + right[3];
      const y = origin[1] - up[0] * sx - up[1] * sy - up[2] * sz - up[3];
      const z = near[0] * sx + near[1] * sy + near[2] * sz + near[3];
      const radius = reaches.length > 0 ? base + perReach * reaches[i] : base;
      if (!isCut) visit(i, x, y, z, Math.max(radius, 0.75));
      else if (Math.abs(z) < radius) visit(i, x, y, 0, Math.max(Math.sqrt(radius * radius - z * z), 0.75));
    }
  }

  /**
   * Visits the pixels of a circle, with their offsets rightwards and upwards, and the square of a sphere's height there.
   * @param {number} cx
   * @param {number} cy
   * @param {number} radius
   * @param {(pixel: number, dx: number, dy: number, square: number) => void} visit
   */
  circle(cx, cy, radius, visit) {
    const { width, height } = this.image;
    const left = Math.max(0, Math.ceil(cx - radius)), last = Math.min(width - 1, cx + radius);
    for (let y = Math.max(0, Math.ceil(cy - radius)), bottom = Math.min(height - 1, cy + radius); y <= bottom; y++) {
      const chord = radius * radius - (y - cy) * (y - cy);
      for (let x = left, pixel = y * width + x; x <= last; x++, pixel++) {
        const square = chord - (x - cx) * (x - cx);
        if (square >= 0) visit(pixel, x - cx, cy - y, square);
      }
    }
  }

  /**
   * @param {number} pixel
   * @param {number[]} colour
   */
  put(pixel, colour, light = 1, behind = 0) {
    const { data } = this.image;
    for (let channel = 0, at = 4 * pixel; channel < 3; channel++, at++) {
      data[at] = colour[channel] * light * (1 - behind) + data[at] * behind;
    }
    data[4 * pixel + 3] = 255;
  }

  /**
   * In 3D each point is a disc of the surface, which is not seen from behind. Solids come before the fluid.
   * @param {Solid} solid
   */
  paintSolid({ points, normals, isBody }) {
    const [parts, tint] = [new Int8Array(decode(normals).buffer), isBody ? TINTS.body : TINTS.wall];
    this.project(points, RADII.solid, (i, x, y, z, radius) => {
      if (this.isFlat) return this.circle(x, y, radius, (pixel) => this.put(pixel, tint));
      const normal = this.lens.rows.map((row) => (row[0] * parts[3 * i] + row[1] * parts[3 * i + 1] + row[2] * parts[3 * i + 2]) / 127);
      if (normal[2] < 0.02) return;
      // It stands a little proud, or the dots of fluid behind a thin wall would show through.
      const [light, front] = [lighting(normal), z + 0.5 * run.spacing * this.lens.scale];
      this.circle(x, y, radius, (pixel, dx, dy, square) => {
        const dz = -(normal[0] * dx + normal[1] * dy) / normal[2];
        if (dz * dz > square || front + dz <= this.solid[pixel]) return;
        this.solid[pixel] = front + dz;
        this.put(pixel, tint, light);
      });
    });
  }

  /**
   * @param {Frame} frame
   * @param {(index: number) => number[]} colourOf
   * @param {boolean} isSmooth whether the dots run together as one surface
   */
  paintFluid({ fluid: points, firstCore }, colourOf, isSmooth) {
    const { fluid, solid, owners, bulges } = this;
    const hasCore = firstCore * 2 * run.dimensions < decode(points.steps).length;
    let widest = 1;
    this.project(points, RADII.fluid, (i, x, y, z, radius) => {
      widest = Math.max(widest, radius);
      this.circle(x, y, radius, (pixel, _dx, _dy, square) => {
        if (z + radius <= fluid[pixel]) return;
        const bulge = Math.sqrt(square);
        if (z + bulge <= fluid[pixel]) return;
        fluid[pixel] = z + bulge;
        bulges[pixel] = bulge / radius;
        owners[pixel] = i;
      });
    }, ...(this.lens.isCut && hasCore ? [firstCore] : [0, firstCore]));
    const lights = isSmooth ? this.surfaceLights(widest) : undefined;
    for (let pixel = 0; pixel < fluid.length; pixel++) {
      if (fluid[pixel] <= solid[pixel]) owners[pixel] = -1;
      else if (lights) this.put(pixel, colourOf(owners[pixel]), lights[pixel], solid[pixel] > -Infinity ? CLEARNESS : 0);
      else this.put(pixel, colourOf(owners[pixel]), this.isFlat ? 1 : 0.6 + 0.4 * bulges[pixel]);
    }
  }

  /**
   * The light on the fluid's depths once they are smoothed. A step of a few radii is an edge, and stays.
   * @param {number} radius that of a dot
   */
  surfaceLights(radius) {
    const { width } = this.image, stride = Math.ceil(radius / 3);
    let depths = this.fluid;
    const slope = (/** @type {number} */ pixel, /** @type {number} */ step) => {
      const [before, after] = [depths[pixel] - depths[pixel - step], depths[pixel + step] - depths[pixel]];
      const gentler = Math.abs(before) < Math.abs(after) ? before : after;
      return Number.isFinite(gentler) ? gentler : 0;
    };
    for (const step of [stride, stride * width, 1, width]) {
      depths = depths.map((own, pixel, all) => {
        if (own === -Infinity) return own;
        let sum = 0, count = 0;
        for (let other = pixel - 4 * step; other <= pixel + 4 * step; other += step) {
          if (!(Math.abs(all[other] - own) < 3 * radius)) continue;
          sum += all[other];
          count++;
        }
        return sum / count;
      });
    }
    return depths.map((own, pixel) => {
      if (own === -Infinity) return 0;
      const [x, y] = [-slope(pixel, 1), slope(pixel, width)], length = Math.hypot(x, y, 1);
      return 1.15 * lighting([x / length, y / length, 1 / length]);
    });
  }
}

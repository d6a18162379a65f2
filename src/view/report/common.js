// The page's data, as mod.rs and frame.rs encode it, and what all its scripts use.
// oxlint-disable no-unused-vars -- The later scripts use these.

/**
 * @typedef {{min: number[], max: number[]}} Bounds
 * @typedef {{min: number[], size: number[], steps: string, reach: number, reaches: string}} Points
 * @typedef {{points: Points, normals: string, isBody: boolean}} Solid
 * @typedef {object} Frame
 * @property {number} time
 * @property {Bounds | null} view
 * @property {number[][]} ranges for each field, the range of the colours that leaves out outliers
 * @property {number[][]} spans for each field, its least and greatest value
 * @property {Points} fluid
 * @property {number} firstCore the dots from this one on are a coarser set that fills the fluid, for slices
 * @property {string} shades each field's values, in 16 bits across its span
 * @property {Solid[]} walls those that move
 * @property {{place: number[] | null}} [failure] on the last good state of a run that blew up
 * @typedef {{label: string, names?: string[], note?: string}} Field
 * @typedef {{dimensions: number, up: number, spacing: number, session?: number, colours: number[][], fields: Field[],
 *   walls: Solid[], frames: (Frame | undefined)[], plots: Plot[]}} Run
 */

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} kind
 * @returns {T}
 */
function element(id, kind) {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) throw new Error(`the page has no ${id}`);
  return found;
}

/**
 * @param {string} id
 * @param {string} text
 */
function write(id, text) {
  element(id, HTMLElement).textContent = text;
}

/**
 * @param {string} tag
 * @param {string} text
 * @param {Partial<CSSStyleDeclaration>} style
 */
function created(tag, text, style = {}) {
  const made = Object.assign(document.createElement(tag), { textContent: text });
  Object.assign(made.style, style);
  return made;
}

/** @param {number} value */
function format(value, digits = 4) {
  const [size, short] = [Math.abs(value), Number(value.toPrecision(digits))];
  return size !== 0 && (size < 1e-4 || size >= 1e6) ? short.toExponential() : `${short}`;
}

/**
 * With the digits that tell it from a value one step away. What is under that step is rounding.
 * @param {number} value
 * @param {number} step
 */
function formatTo(value, step) {
  if (!(step > 0)) return format(value);
  return Math.abs(value) < step / 2 ? "0" : format(value, Math.min(15, Math.ceil(Math.log10(Math.abs(value) / step)) + 1));
}

/** The greatest of 1, 2 or 5 times a power of ten that is at most this. @param {number} most */
function roundStep(most) {
  const decade = 10 ** Math.floor(Math.log10(most));
  return [5, 2].map((step) => step * decade).find((value) => value <= most) ?? decade;
}

/** The bytes of the last few texts, since turning draws one frame many times. @type {Map<string, Uint8Array>} */
const decoded = new Map();
let decodedBytes = 0;

/** @param {string} text */
function decode(text) {
  let bytes = decoded.get(text);
  if (!bytes) {
    const binary = atob(text);
    bytes = new Uint8Array(binary.length);
    for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
    if (decodedBytes > 5e7) decoded.clear();
    decodedBytes = (decoded.size > 0 ? decodedBytes : 0) + bytes.length;
    decoded.set(text, bytes);
  }
  return bytes;
}

/** @type {Run} */
const run = JSON.parse(element("data", HTMLElement).textContent ?? "");

// Plays the frames that frame.rs encodes. It follows painter.js.

/**
 * @typedef {{min: number[], max: number[]}} Bounds
 * @typedef {{time: number, view: Bounds | null, ranges: number[][], fluid: Points, shades: string, walls: Points}} Frame
 * @typedef {{dimensions: number, up: number, spacing: number, live: boolean, colours: number[][],
 *   fields: {label: string}[], walls: Points, frames: (Frame | undefined)[]}} Run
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

/** @type {Run} */
const run = JSON.parse(element("data", HTMLElement).textContent ?? "");
const canvas = element("view", HTMLCanvasElement);
const slider = element("time", HTMLInputElement);
const menu = element("field", HTMLSelectElement);
const playButton = element("play", HTMLElement);
const isFlat = run.dimensions === 2;
const HOME = { zoom: 1, x: 0, y: 0, yaw: isFlat ? 0 : -0.5, pitch: isFlat ? 0 : 0.45 };
const view = { ...HOME };
const WALL_GREY = [185, 185, 185];
/** In spacings. The fluid's is enough to close the gaps between particles that have left their lattice. */
const RADII = { fluid: isFlat ? 1 : 0.9, wall: isFlat ? 0.72 : 0.1 };
/** The frame on the canvas. @type {Frame | undefined} */
let shown;
/** They hold every frame that has been shown. @type {Bounds | undefined} */
let bounds;

/** @param {number} value */
function format(value) {
  const size = Math.abs(value);
  return size !== 0 && (size < 1e-3 || size >= 1e6) ? value.toExponential(2) : `${Number(value.toPrecision(4))}`;
}

/** Rows that take a scene's offset to rightwards, upwards and towards the viewer. */
function rotation() {
  const [cy, sy, cp, sp] = [Math.cos(view.yaw), Math.sin(view.yaw), Math.cos(view.pitch), Math.sin(view.pitch)];
  const rows = [[cy, 0, sy], [sp * sy, cp, -sp * cy], [-cp * sy, sp, cp * cy]];
  if (isFlat || run.up === 1) return rows;
  return rows.map(([x, y, z]) => (run.up === 2 ? [x, -z, y] : [y, -x, z]));
}

/** Pixels per metre. The fit uses the home view, so that orbiting does not change the size. */
function scale() {
  const size = [0, 1, 2].map((a) => (bounds ? bounds.max[a] - bounds.min[a] : 10 * run.spacing));
  const [x, y, z] = size;
  const [height, ground] = isFlat ? [y, x] : [size[run.up], Math.sqrt(x * x + y * y + z * z - size[run.up] ** 2)];
  const tall = height * Math.cos(HOME.pitch) + 0.8 * ground * Math.sin(HOME.pitch);
  return view.zoom * Math.min(canvas.width / ground, canvas.height / tall);
}

/** @param {Bounds} more */
function widen({ min, max }) {
  const known = bounds ?? { min, max };
  bounds = { min: min.map((low, a) => Math.min(low, known.min[a])), max: max.map((high, a) => Math.max(high, known.max[a])) };
}

/** @param {CanvasRenderingContext2D} context */
function drawRuler(context) {
  const most = canvas.width / 5 / scale();
  const decade = 10 ** Math.floor(Math.log10(most));
  const length = [5, 2].map((step) => step * decade).find((value) => value <= most) ?? decade;
  context.font = "13px sans-serif";
  context.fillRect(12, canvas.height - 14, length * scale(), 3);
  context.fillText(`${format(length)} m`, 12, canvas.height - 20);
}

/** A frame that the page lacks is asked for, and the last one stays until it comes. */
function draw() {
  if (!run.frames[slider.valueAsNumber]) slider.dispatchEvent(new Event("missing"));
  shown = run.frames[slider.valueAsNumber] ?? shown;
  [canvas.width, canvas.height] = [Math.max(1, canvas.clientWidth), Math.max(1, canvas.clientHeight)];
  const context = canvas.getContext("2d");
  if (!context || !shown) return;
  if (shown.view) widen(shown.view);
  const image = context.createImageData(canvas.width, canvas.height);
  const painter = new Painter(image, {
    dimensions: run.dimensions,
    center: [0, 1, 2].map((a) => (bounds ? (bounds.min[a] + bounds.max[a]) / 2 : 0)),
    origin: [canvas.width / 2 + view.x, canvas.height / 2 + view.y],
    scale: scale(),
    rows: rotation(),
  });
  // Walls come first, so that they never hide the fluid.
  for (const walls of [run.walls, shown.walls]) painter.paint(walls, RADII.wall * run.spacing, () => WALL_GREY);
  const shades = decode(shown.shades);
  const first = (menu.selectedIndex * shades.length) / run.fields.length;
  painter.paint(shown.fluid, RADII.fluid * run.spacing, (index) => run.colours[shades[first + index]]);
  context.putImageData(image, 0, 0);
  drawRuler(context);
  const [low, high] = shown.ranges[menu.selectedIndex];
  element("clock", HTMLElement).textContent = `t = ${format(shown.time)} s`;
  element("low", HTMLElement).textContent = format(low);
  element("high", HTMLElement).textContent = format(high);
}

/**
 * Zooms about a point, given in pixels from the canvas's middle.
 * @param {number} factor
 */
function zoomBy(factor, x = 0, y = 0) {
  // Far beyond one particle to the screen there is nothing more to see.
  if (factor > 1 ? scale() * run.spacing > canvas.width / 8 : view.zoom < 0.01) return;
  Object.assign(view, { zoom: view.zoom * factor, x: x + (view.x - x) * factor, y: y + (view.y - y) * factor });
  draw();
}

/** @param {PointerEvent} event */
function drag(event) {
  if (event.buttons === 0) return;
  if (isFlat || event.shiftKey) {
    view.x += event.movementX;
    view.y += event.movementY;
  } else {
    view.yaw += event.movementX / 150;
    view.pitch = Math.max(-1.57, Math.min(1.57, view.pitch + event.movementY / 150));
  }
  draw();
}

let timer = 0;

function togglePlay() {
  const step = () => {
    if (slider.ariaBusy === "true") return;
    slider.valueAsNumber = (slider.valueAsNumber + 1) % Math.max(1, run.frames.length);
    draw();
  };
  clearInterval(timer);
  timer = timer ? 0 : setInterval(step, 80);
  playButton.textContent = timer ? "Pause" : "Play";
}

function start() {
  menu.append(...run.fields.map((field) => new Option(field.label)));
  slider.max = `${Math.max(0, run.frames.length - 1)}`;
  slider.valueAsNumber = Math.floor(run.frames.length / 2);
  const colours = new Uint8ClampedArray(run.colours.flatMap((colour) => [...colour, 255]));
  element("bar", HTMLCanvasElement).getContext("2d")?.putImageData(new ImageData(colours, 256), 0, 0);
  element("hint", HTMLElement).textContent = `${isFlat ? "Drag to pan" : "Drag to orbit, shift-drag to pan"}, and scroll to zoom.`;

  slider.addEventListener("input", draw);
  menu.addEventListener("change", draw);
  window.addEventListener("resize", draw);
  playButton.addEventListener("click", togglePlay);
  canvas.addEventListener("pointermove", drag);
  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    zoomBy(event.deltaY < 0 ? 1.2 : 1 / 1.2, event.offsetX - canvas.width / 2, event.offsetY - canvas.height / 2);
  }, { passive: false });
  element("zoom-in", HTMLElement).addEventListener("click", () => zoomBy(1.5));
  element("zoom-out", HTMLElement).addEventListener("click", () => zoomBy(1 / 1.5));
  element("reset", HTMLElement).addEventListener("click", () => {
    Object.assign(view, HOME);
    draw();
  });
  draw();
}

if (run.live || run.frames.length > 0) start();
else element("player", HTMLElement).textContent = "This run has no frames to show.";

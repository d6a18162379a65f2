// Plays the frames that report.rs embeds. It draws into pixels itself, so it needs no GPU.

/**
 * @typedef {{min: number[], size: number[], steps: string}} Points
 * @typedef {{time: number, fluid: Points, shades: string, walls: Points}} Frame
 * @typedef {{label: string, low: number, high: number}} Field
 * @typedef {{dimensions: number, up: number, spacing: number, center: number[], size: number[],
 *   colours: number[][], fields: Field[], walls: Points, frames: Frame[]}} Run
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

/** @param {string} text */
function decode(text) {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
  return bytes;
}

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
  const [x, y, z] = run.size;
  const [height, ground] = isFlat ? [y, x] : [run.size[run.up], Math.sqrt(x * x + y * y + z * z - run.size[run.up] ** 2)];
  const tall = height * Math.cos(HOME.pitch) + 0.8 * ground * Math.sin(HOME.pitch);
  return view.zoom * Math.min(canvas.width / ground, canvas.height / tall);
}

/**
 * Draws each point as a sphere, shaded in 3D.
 * @param {ImageData} image
 * @param {Float32Array} nearest the depth drawn so far at each pixel
 * @param {Points} points
 * @param {number} size the radius, in spacings
 * @param {(index: number) => number[]} colourOf
 */
function splat(image, nearest, points, size, colourOf) {
  const { width, height, data } = image;
  const steps = new Uint16Array(decode(points.steps).buffer);
  const zoom = scale();
  const radius = Math.max(size * run.spacing * zoom, 0.75);
  const [right, up, near] = rotation();
  const offset = [0, 0, 0];
  for (let i = 0; i * run.dimensions < steps.length; i++) {
    for (let a = 0; a < run.dimensions; a++) {
      offset[a] = zoom * (points.min[a] - run.center[a] + (points.size[a] * steps[i * run.dimensions + a]) / 65535);
    }
    const cx = width / 2 + view.x + right[0] * offset[0] + right[1] * offset[1] + right[2] * offset[2];
    const cy = height / 2 + view.y - up[0] * offset[0] - up[1] * offset[1] - up[2] * offset[2];
    const cz = near[0] * offset[0] + near[1] * offset[1] + near[2] * offset[2];
    const colour = colourOf(i);
    for (let y = Math.max(0, Math.ceil(cy - radius)); y <= Math.min(height - 1, cy + radius); y++) {
      for (let x = Math.max(0, Math.ceil(cx - radius)); x <= Math.min(width - 1, cx + radius); x++) {
        const bulge = Math.sqrt(radius * radius - (x - cx) ** 2 - (y - cy) ** 2);
        const pixel = y * width + x;
        if (cz + bulge > nearest[pixel]) {
          nearest[pixel] = cz + bulge;
          const light = isFlat ? 1 : 0.6 + (0.4 * bulge) / radius;
          for (let channel = 0; channel < 3; channel++) data[4 * pixel + channel] = colour[channel] * light;
          data[4 * pixel + 3] = 255;
        }
      }
    }
  }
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

function draw() {
  const frame = run.frames[slider.valueAsNumber];
  const field = run.fields[menu.selectedIndex];
  [canvas.width, canvas.height] = [Math.max(1, canvas.clientWidth), Math.max(1, canvas.clientHeight)];
  const context = canvas.getContext("2d");
  if (!context) return;
  const image = context.createImageData(canvas.width, canvas.height);
  const nearest = new Float32Array(canvas.width * canvas.height).fill(-Infinity);
  for (const walls of [run.walls, frame.walls]) splat(image, nearest, walls, isFlat ? 0.72 : 0.1, () => WALL_GREY);
  // Walls never hide the fluid.
  nearest.fill(-Infinity);
  const shades = decode(frame.shades);
  const first = (menu.selectedIndex * shades.length) / run.fields.length;
  splat(image, nearest, frame.fluid, 0.65, (index) => run.colours[shades[first + index]]);
  context.putImageData(image, 0, 0);
  drawRuler(context);
  element("clock", HTMLElement).textContent = `t = ${format(frame.time)} s`;
  element("low", HTMLElement).textContent = format(field.low);
  element("high", HTMLElement).textContent = format(field.high);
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
    slider.valueAsNumber = (slider.valueAsNumber + 1) % run.frames.length;
    draw();
  };
  clearInterval(timer);
  timer = timer ? 0 : setInterval(step, 80);
  playButton.textContent = timer ? "Pause" : "Play";
}

function start() {
  menu.append(...run.fields.map((field) => new Option(field.label)));
  slider.max = `${run.frames.length - 1}`;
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

if (run.frames.length > 0) start();
else element("player", HTMLElement).textContent = "This run has no frames to show.";

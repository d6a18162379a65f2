// Plays a run's frames, and joins the page's parts.

const canvas = element("view", HTMLCanvasElement);
const slider = element("time", HTMLInputElement);
const mode = element("mode", HTMLSelectElement);
const cutter = element("cut", HTMLInputElement);
const showsWalls = element("walls", HTMLInputElement);
const [camera, legend, plots] = [new Camera(canvas), new Legend(draw), new Plots()];
/** The frame on the canvas. @type {Frame | undefined} */
let shown;
/** The dot of that frame at each pixel, or -1. @type {Int32Array} */
let owners = new Int32Array();
/** The pixel under the pointer. @type {number[] | undefined} */
let pointer;
let timer = 0;

/**
 * @param {number[]} point
 * @param {number} step in m
 */
function formatPoint(point, step) {
  return `(${point.slice(0, run.dimensions).map((part) => formatTo(part, step)).join(", ")})`;
}

/** Tells of the dot under the pointer. */
function read() {
  const dot = pointer && pointer[0] < canvas.width ? (owners[pointer[1] * canvas.width + pointer[0]] ?? -1) : -1;
  if (!shown || dot < 0) return write("reading", "");
  const [{ min, size }, steps] = [shown.fluid, new Uint16Array(decode(shown.fluid.steps).buffer)];
  const place = min.map((low, a) => low + (size[a] * steps[dot * run.dimensions + a]) / 65535);
  write("reading", `${legend.describe(shown, dot)} at ${formatPoint(place, run.spacing / 2)}`);
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Frame} frame
 */
function markFailure(context, { failure }) {
  const where = failure?.place ? ` The ring is at ${formatPoint(failure.place, run.spacing / 2)}, where it went wrong.` : "";
  write("failure", failure ? `This is the run's last good state.${where}` : "");
  if (!failure?.place) return;
  const [x, y] = camera.pixelOf(failure.place);
  Object.assign(context, { strokeStyle: "#f00", lineWidth: 3 });
  context.arc(x, y, 14, 0, 2 * Math.PI);
  context.stroke();
}

function aim() {
  const axis = Number(mode.value);
  camera.cut = Number.isInteger(axis) ? { axis, share: cutter.valueAsNumber } : undefined;
  element("cutter", HTMLElement).hidden = !camera.cut;
  if (camera.cut) write("plane", `${"xyz"[axis]} = ${formatTo(camera.lens().center[axis], run.spacing)} m`);
  const isCoarse = camera.cut && shown && shown.firstCore * 6 < decode(shown.fluid.steps).length;
  const moves = camera.isFlat ? "Drag to pan" : "Drag to orbit, shift-drag to pan";
  write("hint", `${moves}, and scroll to zoom.${isCoarse ? " This slice is coarser than the run." : ""}`);
}

/** A frame that the page lacks is asked for, and the last one stays until it comes. */
function draw() {
  if (!run.frames[slider.valueAsNumber]) slider.dispatchEvent(new Event("missing"));
  shown = run.frames[slider.valueAsNumber] ?? shown;
  [canvas.width, canvas.height] = [Math.max(1, canvas.clientWidth), Math.max(1, canvas.clientHeight)];
  const context = canvas.getContext("2d");
  if (!context || !shown) return;
  if (shown.view) camera.widen(shown.view);
  aim();
  legend.show(shown);
  const [painter, valueOf] = [new Painter(context.createImageData(canvas.width, canvas.height), camera.lens()), legend.values(shown)];
  for (const solid of [...run.walls, ...shown.walls]) if (solid.isBody || showsWalls.checked) painter.paintSolid(solid);
  painter.paintFluid(shown, (dot) => legend.colourOf(valueOf(dot)), mode.value === "surface");
  context.putImageData(painter.image, 0, 0);
  camera.drawRuler(context);
  markFailure(context, shown);
  owners = painter.owners;
  read();
  write("clock", `t = ${format(shown.time)} s`);
  plots.markTime(shown.time);
}

function togglePlay() {
  const step = () => {
    if (slider.ariaBusy === "true") return;
    slider.valueAsNumber = (slider.valueAsNumber + 1) % Math.max(1, run.frames.length);
    draw();
  };
  clearInterval(timer);
  timer = timer ? 0 : setInterval(step, 80);
  write("play", timer ? "Pause" : "Play");
}

/**
 * Shows the last good state of a run that failed, and otherwise this frame.
 * @param {number} number
 */
function openOn(number) {
  const failed = run.frames.findIndex((frame) => frame?.failure);
  slider.max = `${Math.max(0, run.frames.length - 1)}`;
  slider.valueAsNumber = failed < 0 ? number : failed;
  draw();
}

function listen() {
  const onClick = (/** @type {string} */ id, /** @type {() => void} */ move) => {
    element(id, HTMLElement).addEventListener("click", () => {
      move();
      draw();
    });
  };
  for (const control of [slider, mode, cutter, showsWalls]) control.addEventListener("input", draw);
  window.addEventListener("resize", draw);
  onClick("play", togglePlay);
  onClick("zoom-in", () => camera.zoomBy(1.5));
  onClick("zoom-out", () => camera.zoomBy(1 / 1.5));
  onClick("reset", () => camera.reset());
  canvas.addEventListener("pointermove", (event) => {
    pointer = [event.offsetX, event.offsetY].map(Math.floor);
    if (event.buttons === 0) return read();
    camera.drag(event);
    draw();
  });
  canvas.addEventListener("pointerleave", () => {
    pointer = undefined;
    read();
  });
  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    camera.zoomBy(event.deltaY < 0 ? 1.2 : 1 / 1.2, event.offsetX - canvas.width / 2, event.offsetY - canvas.height / 2);
    draw();
  }, { passive: false });
}

plots.show(run.plots);
mode.hidden = run.dimensions === 2;
if (run.session || run.frames.length > 0) {
  listen();
  openOn(Math.floor(run.frames.length / 2));
} else {
  write("player", "This run has no frames to show.");
}

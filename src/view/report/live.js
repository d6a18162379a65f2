// Keeps the page of a watched run up to date. It follows player.js, and asks watch/site.rs.

/**
 * @typedef {object} News
 * @property {number} session
 * @property {number} number
 * @property {number} frames how many are stored
 * @property {Frame | null} now
 * @property {string} details
 * @property {Plot[]} plots
 * @property {string | null} report its text, once the run has ended
 */

const POLL_MILLISECONDS = 500;
const KEPT_FRAMES = 64;
/** The numbers of the stored frames that the page holds, oldest first. @type {number[]} */
const kept = [];
let [newsNumber, hasWalls, hasEnded] = [0, false, false];

/** @param {string} path */
async function ask(path) {
  const reply = await fetch(path);
  if (!reply.ok) throw new Error(await reply.text());
  return reply.json();
}

/** One at a time, so that dragging the slider does not queue up work. */
async function fetchChosen() {
  const number = slider.valueAsNumber;
  if (slider.ariaBusy === "true" || run.frames[number] || number >= run.frames.length - 1) return;
  slider.ariaBusy = "true";
  try {
    const frame = await ask(`frame?${number}`);
    if (!hasEnded) {
      run.frames[number] = frame;
      kept.push(number);
      for (const oldest of kept.splice(0, kept.length - KEPT_FRAMES)) run.frames[oldest] = undefined;
    }
  } catch (error) {
    if (!(error instanceof TypeError)) write("status", `Frame ${number} cannot be shown: ${error instanceof Error ? error.message : error}`);
    // The slider goes back to a frame that the page has.
    if (!run.frames[slider.valueAsNumber]) slider.valueAsNumber = run.frames.includes(shown) ? run.frames.indexOf(shown) : run.frames.length - 1;
  } finally {
    slider.ariaBusy = "false";
  }
  draw();
}

/**
 * The slider has the stored frames and then the present, which it follows for as long as it is left there.
 * @param {News} news
 */
function take(news) {
  element("details", HTMLElement).innerHTML = news.details;
  plots.show(news.plots);
  const follows = slider.valueAsNumber >= run.frames.length - 1;
  const data = new DOMParser().parseFromString(news.report ?? "", "text/html").getElementById("data")?.textContent;
  if (data) {
    /** @type {{frames: Frame[]}} */
    const { frames } = JSON.parse(data), time = shown?.time ?? 0;
    if (news.now && !frames.some((frame) => frame.failure || frame.time >= (news.now?.time ?? 0))) frames.push(news.now);
    run.frames = frames;
    openOn(follows ? frames.length - 1 : frames.findIndex((frame) => frame.time >= time));
  } else if (news.now) {
    run.frames.pop();
    run.frames[news.frames] = news.now;
    openOn(follows ? news.frames : slider.valueAsNumber);
  }
}

/** It never stops, since the run may be resumed, or another may take its port. */
async function poll() {
  try {
    /** @type {News | null} */
    const news = await ask(`news?${newsNumber}`);
    if (news && news.session !== run.session) return location.reload();
    if (news) {
      [newsNumber, hasEnded] = [news.number, news.report !== null];
      if (news.now && !hasWalls && !hasEnded) [run.walls, hasWalls] = [await ask("walls"), true];
      take(news);
      write("status", hasEnded ? "The run has ended. The slider holds the frames of its report." : "Live. The slider's end is the present.");
    }
  } catch (error) {
    newsNumber = 0;
    const isSilent = error instanceof TypeError || !(error instanceof Error);
    if (!hasEnded) write("status", isSilent ? "The run does not answer. If it has ended, open report.html in its folder." : error.message);
  }
  setTimeout(poll, POLL_MILLISECONDS);
}

slider.addEventListener("missing", fetchChosen);
write("status", "Waiting for the first frame.");
poll();

// Keeps the page of a watched run up to date. It follows player.js, and asks watch/site.rs.

/** @typedef {{number: number, ended: boolean, frames: number, now: Frame | null, details: string}} News */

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

/** @param {string} text */
function tell(text) {
  element("status", HTMLElement).textContent = text;
}

/** One at a time, so that dragging the slider does not queue up work. */
async function fetchChosen() {
  const number = slider.valueAsNumber;
  if (slider.ariaBusy === "true" || hasEnded || run.frames[number] || number >= run.frames.length - 1) return;
  slider.ariaBusy = "true";
  try {
    run.frames[number] = await ask(`frame?${number}`);
    kept.push(number);
    for (const oldest of kept.splice(0, kept.length - KEPT_FRAMES)) run.frames[oldest] = undefined;
  } catch (error) {
    tell(`Frame ${number} cannot be shown: ${error instanceof Error ? error.message : error}`);
    return;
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
  if (!news.now) return;
  const follows = slider.valueAsNumber >= run.frames.length - 1;
  run.frames.pop();
  run.frames[news.frames] = news.now;
  slider.max = `${news.frames}`;
  if (follows) slider.valueAsNumber = news.frames;
  draw();
}

async function poll() {
  try {
    /** @type {News | null} */
    const news = await ask(`news?${newsNumber}`);
    if (news) {
      if (news.now && !hasWalls && !news.ended) [run.walls, hasWalls] = [await ask("walls"), true];
      [newsNumber, hasEnded] = [news.number, news.ended];
      take(news);
      tell(hasEnded ? "The run has ended. For all its frames, open report.html in its folder." : "Live. The slider's end is the present.");
    }
  } catch (error) {
    // The server goes with the run, and may come back when that is resumed.
    newsNumber = 0;
    const isSilent = error instanceof TypeError || !(error instanceof Error);
    tell(isSilent ? "The run does not answer. If it has ended, open report.html in its folder." : error.message);
  }
  if (!hasEnded) setTimeout(poll, POLL_MILLISECONDS);
}

slider.addEventListener("missing", fetchChosen);
tell("Waiting for the first frame.");
poll();

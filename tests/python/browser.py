"""What the tests that drive a browser share."""

from playwright.sync_api import Page, expect

expect.set_options(timeout=120_000)
QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]

# The pixels that are drawn, and the blank ones that have drawn ones on all four sides within 4.
COUNT_PIXELS = """() => {
  const view = document.getElementById("view"), { width, height } = view;
  const { data } = view.getContext("2d").getImageData(0, 0, width, height);
  const isDrawn = (pixel) => data[4 * pixel + 3] > 0;
  let [drawn, holes] = [0, 0];
  for (let pixel = 4 * width; pixel < width * (height - 40); pixel++) {
    const isShut = (step) => [1, 2, 3, 4].some((far) => isDrawn(pixel + far * step));
    if (isDrawn(pixel)) drawn++;
    else if ([1, -1, width, -width].every(isShut)) holes++;
  }
  return [drawn, holes];
}"""


def picture(page: Page) -> str:
    return str(page.evaluate("document.getElementById('view').toDataURL()"))


def clock(page: Page) -> float:
    expect(page.locator("#clock")).to_contain_text("t = ")
    return float(page.locator("#clock").inner_text().split()[2])


def tints(page: Page) -> list[int]:
    """How many pixels show a wall, a body and the fluid. Walls are grey, and bodies brown."""
    return list(
        page.evaluate("""() => {
      const view = document.getElementById("view"), counts = [0, 0, 0];
      const { data } = view.getContext("2d").getImageData(0, 0, view.width, view.height);
      for (let at = 0; at < data.length; at += 4) {
        const [r, g, b, alpha] = data.subarray(at, at + 4);
        const isBrown = Math.abs(g - r * 14 / 19) < 2 && Math.abs(b - r * 9 / 19) < 2;
        if (alpha > 0) counts[r === g && g === b ? 0 : isBrown ? 1 : 2]++;
      }
      return counts;
    }""")
    )

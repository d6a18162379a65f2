// The colours: which field they show, over what range, and what lies beyond it.

// oxlint-disable-next-line no-unused-vars -- player.js uses it.
class Legend {
  /** @param {() => void} redraw */
  constructor(redraw) {
    this.menu = element("field", HTMLSelectElement);
    this.choice = element("range", HTMLSelectElement);
    this.ends = ["low", "high"].map((id) => element(id, HTMLInputElement));
    /** The range that was last shown, or typed. */
    this.range = [0, 1];
    this.menu.append(...run.fields.map((field) => new Option(field.label)));
    const colours = new Uint8ClampedArray(run.colours.flatMap((colour) => [...colour, 255]));
    element("bar", HTMLCanvasElement).getContext("2d")?.putImageData(new ImageData(colours, 256), 0, 0);
    this.choice.addEventListener("change", redraw);
    this.menu.addEventListener("change", () => {
      if (this.choice.value === "typed") this.choice.value = "usual";
      redraw();
    });
    this.ends.forEach((input, end) => input.addEventListener("change", () => {
      const typed = this.range.map((own, other) => (other === end ? Number(input.value.replace(",", ".").trim() || NaN) : own));
      const isSound = typed.every(Number.isFinite) && typed[0] < typed[1];
      input.setCustomValidity(isSound ? "" : "Give a number, with the low end under the high one.");
      if (input.reportValidity()) [this.range, this.choice.value] = [typed, "typed"];
      redraw();
    }));
  }

  get field() {
    return run.fields[this.menu.selectedIndex];
  }

  /**
   * Takes a dot's number to its value.
   * @param {Frame} frame
   */
  values(frame) {
    const [low, high] = frame.spans[this.menu.selectedIndex], shades = new Uint16Array(decode(frame.shades).buffer);
    const first = (this.menu.selectedIndex * shades.length) / run.fields.length;
    return (/** @type {number} */ dot) => low + ((high - low) * shades[first + dot]) / 65535;
  }

  /** @param {number} value */
  colourOf(value) {
    const { range } = this;
    return run.colours[Math.max(0, Math.min(255, Math.round((255 * (value - range[0])) / (range[1] - range[0])) || 0))];
  }

  /**
   * A dot's value in words.
   * @param {Frame} frame
   * @param {number} dot
   */
  describe(frame, dot) {
    const [[low, high], value] = [frame.spans[this.menu.selectedIndex], this.values(frame)(dot)];
    return `${this.field.label}: ${this.field.names?.[Math.round(value)] ?? formatTo(value, (high - low) / 3000)}`;
  }

  /** @param {Frame} frame */
  show(frame) {
    const [{ names, note }, span, usual] = [this.field, frame.spans[this.menu.selectedIndex], frame.ranges[this.menu.selectedIndex]];
    if (names) this.range = [0, names.length - 1];
    else if (this.choice.value !== "typed") this.range = this.choice.value === "frame" ? span : usual;
    const [low, high] = this.range, digit = (high - low) / 300;
    const css = (/** @type {number} */ value) => `rgb(${this.colourOf(value).join(" ")})`;
    element("names", HTMLElement).replaceChildren(...(names ?? []).map((name, number) => created("span", name, { borderColor: css(number) })));
    element("scale", HTMLElement).hidden = names !== undefined;
    this.ends.forEach((input, end) => {
      if (input !== document.activeElement) input.value = formatTo(this.range[end], digit);
    });
    const clipped = [span[0] < low, span[1] > high];
    ["under", "over"].forEach((id, end) => {
      Object.assign(element(id, HTMLElement).style, { visibility: clipped[end] ? "visible" : "hidden", color: css(this.range[end]) });
    });
    const step = roundStep((high - low) / 3), first = Math.ceil(low / step);
    const ticks = Array.from({ length: Math.floor(high / step) - first + 1 || 0 }, (_, tick) => (first + tick) * step);
    const tick = (/** @type {number} */ value) => created("span", formatTo(value, step), { left: `${(100 * (value - low)) / (high - low)}%` });
    element("ticks", HTMLElement).replaceChildren(...ticks.map(tick));
    const [least, most] = span.map((value) => formatTo(value, (span[1] - span[0]) / 300));
    const beyond = clipped.includes(true) ? " Values beyond the colour bar take the colour of its end." : "";
    write("span", names ? "" : `In this frame it runs from ${least} to ${most}.${beyond} ${note ?? ""}`);
  }
}

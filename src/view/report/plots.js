// The plots that plots.rs encodes, drawn by uPlot.

/**
 * @typedef {(number | null)[]} Values
 * @typedef {{label: string, values: Values, band?: Values[] | null, finding?: {text: string, converges: boolean} | null}} Series
 * @typedef {{title: string, against: string, isTime?: boolean, places: number[], series: Series[]}} Plot
 * @typedef {object} Chart the part of uPlot's interface that is used here
 * @property {HTMLElement} over
 * @property {Values[]} data
 * @property {{x: {min: number, max: number}}} scales
 * @property {(value: number, scale: string) => number} valToPos
 * @property {(data: Values[], resetsScales: boolean) => void} setData
 * @property {(size: {width: number, height: number}) => void} setSize
 * @property {() => void} destroy
 */

/** @type {new (options: object, data: Values[], parent: HTMLElement) => Chart} */
const Uplot = Reflect.get(window, "uPlot");
/** Okabe and Ito's colours, which survive colour blindness. */
const LINE_COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#999999"];
const PLOT_HEIGHT = 250;

/** The places, each line, and then the two edges of each band. @param {Plot} plot */
function tableOf({ places, series }) {
  return [places, ...series.map((line) => line.values), ...series.flatMap((line) => line.band ?? [])];
}

/**
 * @param {Plot} plot
 * @param {() => void} whenDrawn
 */
function optionsOf({ title, against, places, series }, whenDrawn) {
  const show = (/** @type {number | null | undefined} */ value) => (typeof value === "number" ? format(value, 6) : "–");
  const banded = series.flatMap((line, number) => (line.band ? [number] : []));
  /** @type {(chart: Chart, ticks: number[], axis: number, room: number, step: number) => string[]} */
  const labels = (_chart, ticks, _axis, _room, step) => ticks.map((tick) => formatTo(tick, step / 10));
  /** @type {(chart: Chart, low: number, high: number) => number[]} */
  const range = (_chart, low, high) => {
    const margin = Math.max(0.06 * (high - low), 1e-6 * Math.abs(high), high === low ? 1e-3 * Math.abs(high) || 1 : 1e-20);
    return [low - margin, high + margin];
  };
  /** @type {(number: number) => (chart: Chart, value: number | null, line: number, row: number | null) => string} */
  const withBand = (number) => (chart, value, _line, row) => {
    const edge = banded.includes(number) && row !== null ? chart.data[series.length + 2 + 2 * banded.indexOf(number)][row] : null;
    return show(value) + (typeof edge === "number" && value !== null ? ` ± ${format(edge - value, 2)}` : "");
  };
  const edge = { class: "edge", width: 0, points: { show: false } };
  return {
    title,
    width: 400,
    height: PLOT_HEIGHT,
    scales: { x: { time: false }, y: { range } },
    axes: [{ label: against, labelSize: 18, size: 30, space: 70, values: labels }, { size: 72, values: labels }],
    cursor: { y: false, points: { show: false } },
    series: [
      { label: against, value: (/** @type {Chart} */ _chart, /** @type {number | null} */ value) => show(value) },
      ...series.map(({ label }, number) => {
        return { label, stroke: LINE_COLOURS[number], width: 1.5, points: { show: places.length < 30 }, value: withBand(number) };
      }),
      ...banded.flatMap(() => [edge, edge]),
    ],
    bands: banded.map((number, band) => {
      return { series: [2, 1].map((side) => series.length + 2 * band + side), fill: `${LINE_COLOURS[number]}38` };
    }),
    hooks: { draw: [whenDrawn] },
  };
}

// oxlint-disable-next-line no-unused-vars -- player.js uses it.
class Plots {
  constructor() {
    /** @type {{plot: Plot, chart: Chart, figure: HTMLElement, cursor: HTMLElement}[]} */
    this.all = [];
    /** The player's. */
    this.time = NaN;
    window.addEventListener("resize", () => this.fit());
  }

  /**
   * Plots that are there already keep any zoom.
   * @param {Plot[]} plots
   */
  show(plots) {
    const shape = (/** @type {Plot[]} */ all) => JSON.stringify(all.map((plot) => [plot.title, tableOf(plot).length]));
    if (shape(plots) === shape(this.all.map((own) => own.plot))) {
      this.all.forEach((own, number) => {
        const { min, max } = own.chart.scales.x, { places } = own.plot;
        own.plot = plots[number];
        own.chart.setData(tableOf(own.plot), !(min > places[0] || max < places[places.length - 1]));
      });
      return;
    }
    this.all.forEach((own) => own.chart.destroy());
    this.all = plots.map((plot) => this.create(plot));
    element("charts", HTMLElement).replaceChildren(...this.all.map((own) => own.figure));
    this.fit();
  }

  /** @param {Plot} plot */
  create(plot) {
    const [figure, cursor] = [created("figure", ""), Object.assign(created("div", ""), { className: "now" })];
    const chart = new Uplot(optionsOf(plot, () => this.markTime(this.time)), tableOf(plot), figure);
    chart.over.append(cursor);
    for (const { label, finding } of plot.series) {
      if (!finding) continue;
      const text = plot.series.length > 1 ? `${label}: ${finding.text}` : finding.text;
      figure.append(Object.assign(created("p", text), { className: finding.converges ? "note" : "warning" }));
    }
    return { plot, chart, figure, cursor };
  }

  fit() {
    for (const { chart, figure } of this.all) chart.setSize({ width: figure.clientWidth, height: PLOT_HEIGHT });
  }

  /** @param {number} time */
  markTime(time) {
    this.time = time;
    for (const { plot, chart, cursor } of this.all) {
      cursor.hidden = !(plot.isTime && time >= chart.scales.x.min && time <= chart.scales.x.max);
      cursor.style.left = `${chart.valToPos(time, "x")}px`;
    }
  }
}

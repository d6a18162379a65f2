// Works each control of a report, and lists on the body those that changed the picture.

const view = /** @type {HTMLCanvasElement} */ (document.getElementById("view"));

/**
 * @param {string} id
 * @param {object} properties
 * @param {Event} event
 */
function work(id, properties, event) {
  Object.assign(document.getElementById(id) ?? view, properties).dispatchEvent(event);
}

const actions = {
  slider: () => work("time", { value: 2 }, new Event("input")),
  field: () => work("field", { selectedIndex: 1 }, new Event("change")),
  zoom: () => work("zoom-in", {}, new MouseEvent("click")),
  drag: () => work("view", {}, new PointerEvent("pointermove", { buttons: 1, movementX: 40 })),
  reset: () => work("reset", {}, new MouseEvent("click")),
};

const changed = Object.entries(actions).filter(([, act]) => {
  const before = view.toDataURL();
  act();
  return view.toDataURL() !== before;
});
document.body.dataset.changed = changed.map(([name]) => name).join(" ");

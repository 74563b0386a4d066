// All canvases of a page share one plotly.js. Each asks until one has it, as a kernel may die.
function library(model) {
  const shared = (globalThis.fmskitPlotly ??= {});
  shared.loaded ??= new Promise((resolve) => (shared.resolve = resolve));
  if (!shared.plotly) {
    model.on("msg:custom", (_, buffers) => {
      if (shared.plotly) return;
      const module = { exports: {} };
      const source = new TextDecoder().decode(buffers[0]);
      new Function("module", "exports", "define", source)(module, module.exports);
      shared.resolve((shared.plotly = module.exports));
    });
    model.send("plotly.js");
  }
  return shared.loaded;
}

function render({ model, el }) {
  const node = el.appendChild(document.createElement("div"));
  const loaded = library(model);
  let width = 0;
  let wasAnimated = false;

  async function draw() {
    const plotly = await loaded;
    if (!model.get("figure")) return plotly.purge(node);
    const { data, layout, frames } = JSON.parse(model.get("figure"));
    width = el.clientWidth;
    // The frames of an animation would outlive it.
    if (frames || wasAnimated) plotly.purge(node);
    wasAnimated = Boolean(frames);
    const config = model.get("settings");
    await plotly.react(node, { data, layout: { ...layout, width: width || undefined }, frames, config });
  }

  const watcher = new ResizeObserver(() => el.clientWidth && el.clientWidth !== width && draw());
  watcher.observe(el);
  model.on("change:figure", draw);
  draw();
  return () => {
    watcher.disconnect();
    loaded.then((plotly) => plotly.purge(node));
  };
}

export default { render };

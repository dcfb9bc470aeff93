// Zooming in time on one plot zooms all the others on the page.

let following = false;

async function follow(leader) {
  if (following) return;
  following = true;
  const range = [...leader.layout.xaxis.range];
  const others = [...document.querySelectorAll(".js-plotly-plot")].filter((plot) => plot !== leader && plot.layout.xaxis);
  await Promise.all(others.map((plot) => Plotly.relayout(plot, { "xaxis.range": range })));
  following = false;
}

document.addEventListener("plot:drawn", ({ target }) => {
  target.on("plotly_relayout", (change) => {
    if (Object.keys(change).some((key) => key.startsWith("xaxis"))) follow(target);
  });
});

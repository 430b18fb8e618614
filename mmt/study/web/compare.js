// The two charts of a comparison. DATA.runs holds the complete plans only.

const colourOf = (engine) => PALETTE[DATA.engines.indexOf(engine) % PALETTE.length];

function drawGaps() {
  const traces = DATA.engines.map((engine) => {
    const runs = DATA.runs.filter((run) => run.engine === engine);
    return {
      type: "box",
      name: engine,
      y: runs.map((run) => run.gap),
      text: runs.map((run) => `${plain(run.instance)}, seed ${run.seed}`),
      boxpoints: "all",
      pointpos: 0,
      hoveron: "points",
      hovertemplate: "%{text}: %{y:.2f}%<extra></extra>",
      marker: { color: colourOf(engine) },
    };
  });
  plot("gaps", traces, { showlegend: false, yaxis: { ticksuffix: "%" } });
}

function drawProgress(instance) {
  const runs = DATA.runs.filter((run) => run.instance === instance);
  const traces = runs.map((run) => {
    const points = [...run.history, [run.seconds, run.total]];
    return {
      name: run.engine,
      legendgroup: run.engine,
      showlegend: run === runs.find((other) => other.engine === run.engine),
      x: points.map(([seconds]) => seconds),
      y: points.map(([, total]) => total),
      mode: "lines+markers",
      line: { shape: "hv", width: 1.5, color: colourOf(run.engine) },
      marker: { size: 4 },
      hovertemplate: `${run.engine}, seed ${run.seed}: %{y:,.2f} at %{x:.2f} s<extra></extra>`,
    };
  });
  plot("progress", traces, {
    showlegend: true,
    xaxis: { ticksuffix: " s", rangemode: "tozero" },
    yaxis: { tickformat: ",.2~f" },
  });
}

const chooser = byId("instance");
chooser.append(...DATA.instances.map((name) => element("option", {}, name)));
chooser.addEventListener("change", () => drawProgress(DATA.instances[chooser.selectedIndex]));
drawGaps();
drawProgress(DATA.instances[0]);

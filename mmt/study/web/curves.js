// The what-if charts: a figure of each scenario's best plan, against one of the varied values.

const { axes, points } = DATA.curves;
const FIGURES = { total: ",.2~f", co2_kg: ",.1~f", vehicles_used: "d", unserved: "d" };
const MOST_TICKS = 15;

/** What sets a point's line apart: the instance, the engine, and the values not on the axis. */
function lineName(point, along) {
  const differs = (key) => points.some((other) => other[key] !== point[key]);
  const others = axes.map(({ target }, place) => `${target}=${point.values[place]}`);
  others.splice(along, 1);
  return [...["base", "engine"].filter(differs).map((key) => point[key]), ...others].join(", ");
}

/** A triangle's emissions are too low, and a hollow point leaves orders out. */
function symbol(point, figure) {
  const shape = figure === "co2_kg" && point.co2_unknown ? "triangle-up" : "circle";
  return point.unserved ? `${shape}-open` : shape;
}

function drawCurves(along) {
  const axis = axes[along];
  const position = (point) => axis.at[axis.values.indexOf(point.values[along])];
  const names = [...new Set(points.map((point) => lineName(point, along)))];
  const lines = names.map((name) =>
    points.filter((p) => lineName(p, along) === name).sort((a, b) => position(a) - position(b)),
  );
  const stride = Math.ceil(axis.values.length / MOST_TICKS);
  const ticked = (list) => list.filter((_, place) => place % stride === 0);
  for (const [figure, format] of Object.entries(FIGURES)) {
    if (!byId(figure)) continue;
    const traces = lines.map((line, number) => ({
      name: plain(names[number]),
      x: line.map(position),
      y: line.map((point) => point[figure]),
      text: line.map((point) =>
        [
          `${axis.target}=${point.values[along]}`,
          names[number],
          point.vehicles,
          point.unserved ? `${point.unserved} unserved` : "",
          figure === "co2_kg" && point.co2_unknown ? `not counting ${point.co2_unknown}` : "",
        ]
          .filter(Boolean)
          .map(plain)
          .join("<br>"),
      ),
      mode: "lines+markers",
      line: { width: 1.5 },
      marker: { size: 9, symbol: line.map((point) => symbol(point, figure)) },
      cliponaxis: false,
      hovertemplate: `<b>%{y:${format}}</b><br>%{text}<extra></extra>`,
    }));
    const most = Math.max(...points.map((point) => point[figure]));
    const counts = format === "d" ? { rangemode: "tozero", dtick: most <= 8 ? 1 : undefined } : {};
    plot(figure, traces, {
      showlegend: names.length > 1,
      xaxis: {
        title: { text: plain(axis.target) },
        tickvals: ticked(axis.at),
        ticktext: ticked(axis.values).map(plain),
      },
      yaxis: { tickformat: format, ...counts },
    });
  }
}

const axisChooser = byId("axis");
axisChooser.append(...axes.map(({ target }) => element("option", {}, target)));
axisChooser.addEventListener("change", () => drawCurves(axisChooser.selectedIndex));
drawCurves(0);

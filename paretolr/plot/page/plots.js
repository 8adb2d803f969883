// The plots: the fronts with their marks, and a model's curves.
"use strict";

const config = { displayModeBar: false, showTips: false };
const characterWidth = 7.5; // pixels
const legendLine = 28; // characters
// For each role, Plotly's symbol, its size, and the character that stands for it on a button. Any other role is an end.
const marks = { mle: ["star", 14, "★"], chosen: ["square", 10, "■"], validated: ["cross", 12, "✚"], knee: ["diamond", 11, "◆"] };
const endMarks = { best: ["triangle-up", 14, "▲"], least: ["triangle-down", 14, "▼"] };

const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
// The palette's two darkest colours would fade into dark paper, so each theme has its own.
const themed = { "#000000": "ink", "#0072B2": "blue" };
const colourOf = (front) => (front.colour in themed ? colour(themed[front.colour]) : front.colour);

function markOf(model) {
  const [role] = model.roles;
  const [symbol, size, character] = marks[role] ?? endMarks[role.split(" ")[0]];
  const isInked = isMle(model) || content.fronts.length === 1;
  return { symbol, character, colour: isInked ? colour("ink") : colourOf(model.front), size };
}

// Plotly reads a subset of HTML in its labels, and does not wrap them.
function label(text, lineLength) {
  const most = Math.max(10, Math.floor(lineLength));
  const lines = text.match(new RegExp(`.{1,${most}}(?:\\s|$)|.{${most}}`, "gsu")) ?? [];
  return lines.map((line) => line.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;")).join("<br>");
}

function layout(id, xTitle, yTitle) {
  const { clientWidth: width, clientHeight: height } = element(id);
  const legend = { orientation: "h", x: 0, y: 1, yanchor: "bottom" }; // above the axes, where it covers nothing
  const axis = (text, length) => ({
    title: { text: label(text, (length - 70) / characterWidth), standoff: 6 },
    automargin: true, exponentformat: "none", zeroline: false, showline: true, linecolor: colour("edge"), gridcolor: colour("grid"),
  });
  return {
    width, height, xaxis: axis(xTitle, width), yaxis: axis(yTitle, height), legend, showlegend: true, hovermode: false,
    margin: { l: 10, r: 14, t: 8, b: 10 }, font: { family: "system-ui, sans-serif", size: 12, color: colour("labels") },
    paper_bgcolor: colour("paper"), plot_bgcolor: colour("paper"),
  };
}

// As a point, a full model could lie at a size of thousands. So it is a line across all the sizes.
const isLine = (model) => content.sizes && isOffFront(model);
const allX = content.fronts.flatMap((front) => front.models.map((model) => model.scores[xName]));
const overhang = 0.06 * (Math.max(...allX) - Math.min(...allX)) || 0.5;
const lineEnds = [Math.min(...allX) - overhang, Math.max(...allX) + overhang];
const xOf = (model) => (isLine(model) ? lineEnds[1] : model.scores[xName]);
const yOf = (model) => model.scores[yName];

function frontTrace(front, place) {
  return {
    x: front.models.map(xOf), y: front.models.map(yOf), name: label(front.label, legendLine), legendgroup: `front ${place}`,
    mode: content.objectives.length === 2 ? "lines+markers" : "markers",
    line: { shape: "hv", width: 1.3, color: colourOf(front) },
    marker: { size: 5, color: colourOf(front) },
  };
}

// The buttons below the plot are the key to the marks. A mark is hidden with its front.
function markTraces(model) {
  const shared = { legendgroup: `front ${content.fronts.indexOf(model.front)}`, showlegend: false };
  const { symbol, size, colour: color } = markOf(model);
  const marker = { symbol, size, color, line: { color: colour("paper"), width: 1 } };
  const mark = { ...shared, x: [xOf(model)], y: [yOf(model)], mode: "markers", marker };
  if (!content.sizes || !isMle(model)) return [mark];
  return [{ ...shared, x: lineEnds, y: [yOf(model), yOf(model)], mode: "lines", line: { color, width: 1, dash: "dash" } }, mark];
}

function drawFronts(model) {
  const marker = { symbol: "circle-open", size: 20, color: colour("chosen"), line: { width: 3 } };
  const ring = { x: [xOf(model)], y: [yOf(model)], mode: "markers", name: "This model", marker };
  const traces = [...content.fronts.map(frontTrace), ...[...marked].reverse().flatMap(markTraces), ring];
  const look = layout("front", scoreTitle(xName, " (training)"), scoreTitle(yName, " (training)"));
  if (isSize(xName)) look.xaxis.dtick = Math.ceil(lineEnds[1] / (look.width / 30));
  look.uirevision = "kept"; // a zoom outlasts a change of theme or size
  return Plotly.react("front", traces, look, config);
}

function moveRing(model) {
  Plotly.restyle("front", { x: [[xOf(model)]], y: [[yOf(model)]] }, element("front").data.length - 1);
}

function drawCurves(front, risks) {
  element("curves").hidden = !risks;
  element("curve-rows").textContent = risks ? `The curves are ${risks.where}.` : "";
  if (!risks) return;
  const draw = (id, xTitle, yTitle, points, top) => {
    const mode = points(risks.own).x.length > 1 ? "lines" : "markers";
    const traces = [
      { x: [0, top], y: [0, top], mode: "lines", line: { color: colour("faint"), width: 1, dash: "dot" }, showlegend: false },
      { ...points(risks.base), name: front.base, mode, line: { color: colour("ink"), width: 1.3, dash: "dash" } },
      { ...points(risks.own), name: "This model", mode, line: { color: colour("chosen"), width: 2 } },
    ];
    Plotly.react(id, traces, layout(id, xTitle, yTitle), { ...config, staticPlot: true });
  };
  const top = Math.max(...[risks.base, risks.own].flatMap((r) => [...r.predicted, ...r.observed]));
  draw("roc", "False positive rate", "Sensitivity", (r) => ({ x: [0, ...content.fpr], y: [0, ...r.tpr] }), 1);
  draw("calibration", "Predicted risk", "Observed risk", (r) => ({ x: r.predicted, y: r.observed }), top);
}

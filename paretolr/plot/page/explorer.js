"use strict";

const element = (id) => document.getElementById(id);
const content = JSON.parse(element("content").textContent);
const [xName, yName] = content.objectives;
const config = { displayModeBar: false, responsive: true };

// A place is a front's number and a model's number within it.
let kept = { front: 0, model: content.fronts[0].opening };
let shown = kept;

// Plotly reads a subset of HTML in its labels.
const literal = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
const digits = (value, count = 5) => String(Number(value.toPrecision(count)));
const signed = (text) => (text.startsWith("-") ? text : "+" + text);
const isSize = (name) => content.sizes && name === "size";
const isCost = (name) => content.sizes && name === "cost";
const scoreTitle = (name, rows) => content.titles[name] + (isSize(name) || isCost(name) ? "" : rows);
const clamp = (value, count) => Math.max(0, Math.min(count - 1, value));
const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
// The palette's two darkest colours would fade into dark paper, so each theme has its own.
const themed = { "#000000": "ink", "#0072B2": "blue" };
const colourOf = (front) => (front.colour in themed ? colour(themed[front.colour]) : front.colour);

function layout(xTitle, yTitle) {
  const legend = { orientation: "h", x: 0, y: 1, yanchor: "bottom" }; // above the axes, where it covers nothing
  const axis = (text) => ({
    title: { text: literal(text), standoff: 6 },
    automargin: true, exponentformat: "none", zeroline: false, showline: true, linecolor: colour("edge"), gridcolor: colour("grid"),
  });
  return {
    xaxis: axis(xTitle), yaxis: axis(yTitle), legend, showlegend: true, hovermode: "closest", hoverdistance: 40,
    margin: { l: 10, r: 14, t: 8, b: 10 }, font: { family: "system-ui, sans-serif", size: 12, color: colour("labels") },
    paper_bgcolor: colour("paper"), plot_bgcolor: colour("paper"),
  };
}

function fill(body, rows) {
  body.replaceChildren();
  for (const cells of rows) {
    const row = body.insertRow();
    for (const text of cells) row.insertCell().textContent = text;
  }
}

function drawFronts() {
  const isStaircase = content.objectives.length === 2;
  const traces = content.fronts.map((front) => ({
    name: literal(front.label),
    x: front.models.map((model) => model.scores[xName]),
    y: front.models.map((model) => model.scores[yName]),
    mode: isStaircase ? "lines+markers" : "markers",
    line: { shape: "hv", width: 1.3, color: colourOf(front) },
    marker: { size: 5, color: colourOf(front) },
    hoverinfo: "none",
  }));
  const { scores } = content.fronts[0].mle;
  const mark = { mode: "markers", hoverinfo: "skip", x: [scores[xName]], y: [scores[yName]] };
  const fits = content.fronts.map((front) => front.mle.scores);
  const stars = { ...mark, x: fits.map((s) => s[xName]), y: fits.map((s) => s[yName]), name: "Best fit", marker: { symbol: "star", size: 13, color: colour("ink") } };
  traces.push(content.sizes ? fullModelLines(traces) : stars);
  traces.push({ ...mark, name: "This model", marker: { symbol: "circle-open", size: 15, color: colour("chosen"), line: { width: 3 } } });
  const look = layout(scoreTitle(xName, " (training)"), scoreTitle(yName, " (training)"));
  if (isSize(xName)) look.xaxis.dtick = Math.ceil(Math.max(...traces[0].x) / 20);
  look.uirevision = "kept"; // a zoom outlasts a change of theme
  return Plotly.react("front", traces, look, config);
}

// As a point, a full model could lie at a size of thousands.
function fullModelLines(traces) {
  const sizes = traces.flatMap((trace) => trace.x);
  return {
    x: content.fronts.flatMap(() => [Math.min(...sizes) - 0.5, Math.max(...sizes) + 0.5, null]),
    y: content.fronts.flatMap(({ mle }) => [mle.scores[yName], mle.scores[yName], null]),
    name: "Full model", mode: "lines", hoverinfo: "skip", line: { color: colour("ink"), width: 1, dash: "dash" },
  };
}

// Folds have their own fronts, so a model is matched to the validated position nearest its share of the gain.
function nearestPosition(front, model) {
  const name = content.judged;
  const sign = content.maximize[content.objectives.indexOf(name)] ? 1 : -1;
  const gain = (m) => sign * (m.scores[name] - front.mle.scores[name]);
  const share = gain(model) / (Math.max(...front.models.map(gain)) || 1);
  return content.validation.rows.reduce((a, b) => (Math.abs(b.position - share) < Math.abs(a.position - share) ? b : a));
}

// The MLE's risks and this model's, from the most honest rows that there are.
function risksOf(front, model) {
  const near = front.validated && nearestPosition(front, model);
  if (front.rows !== "test" && near?.risks) {
    const where = `held out by cross-validation, at the nearest validated position, ${near.position}`;
    return { base: content.validation.rows[0].risks, own: near.risks, kind: "Held-out", where };
  }
  const kind = front.rows === "test" ? "Test" : "Training";
  return model.risks && { base: front.mle.risks, own: model.risks, kind, where: `on the ${front.rows} rows` };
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
    Plotly.react(id, traces, layout(xTitle, yTitle), { ...config, staticPlot: true });
  };
  const top = Math.max(...[risks.base, risks.own].flatMap((r) => [...r.predicted, ...r.observed]));
  draw("roc", "False positive rate", "Sensitivity", (r) => ({ x: [0, ...content.fpr], y: [0, ...r.tpr] }), 1);
  draw("calibration", "Predicted risk", "Observed risk", (r) => ({ x: r.predicted, y: r.observed }), top);
}

function scoreRows(front, model, risks) {
  const row = (title, base, value, places) => (base === null || value === null ? [title, "", "", ""] :
    [title, base.toFixed(places), value.toFixed(places), signed((value - base).toFixed(places))]);
  const decimals = (name) => (isSize(name) ? 0 : isCost(name) ? 2 : name.endsWith("logl") ? 3 : 6);
  const names = Object.keys(content.titles).filter((name) => !(isSize(name) && model.card)); // the full model has no conditions
  const rows = names.map((name) => row(scoreTitle(name, ", training"), front.mle.scores[name], model.scores[name], decimals(name)));
  element("held-out").textContent = "";
  if (front.validated) {
    const [name, mle, near] = [content.judged, content.validation.rows[0], nearestPosition(front, model)];
    rows.push(row("Held-out logL", mle.logl, near.logl, 1), row(`Held-out ${content.titles[name]}`, mle[name], near[name], 4));
    element("held-out").textContent =
      `Held-out scores are for the nearest validated position, ${near.position}; the interval of its gain ` +
      `is ${signed(near.gain_lower.toFixed(4))} to ${signed(near.gain_upper.toFixed(4))}.`;
  }
  for (const [name, title, places] of risks ? [["brier", "Brier", 4], ["slope", "slope", 2], ["ici", "ICI", 4]] : []) {
    rows.push(row(`${risks.kind} ${title}`, risks.base[name], risks.own[name], places));
  }
  return rows;
}

// Largest change first, for one standard deviation of the term. A separated term's change means nothing.
function termRows(front, model) {
  const odds = element("odds").checked;
  const scale = odds ? Math.exp : (value) => value;
  const wanted = element("filter").value.toLowerCase();
  const change = (j) => model.coef[j] - front.mle.coef[j];
  const isSeparated = (j) => front.separated.includes(front.terms[j]);
  const size = (j) => (isSeparated(j) ? -1 : Math.abs(change(j)) * front.units[j]);
  return [...front.terms.keys()]
    .filter((j) => front.terms[j].toLowerCase().includes(wanted))
    .filter((j) => !content.sizes || model.coef[j] !== 0)
    .sort((j, k) => size(k) - size(j))
    .map((j) => [
      front.terms[j] + (isSeparated(j) ? " ⚠ separated" : ""),
      digits(scale(front.mle.coef[j])),
      digits(scale(model.coef[j])),
      odds ? digits(Math.exp(change(j)), 4) : signed(digits(change(j), 3)),
    ]);
}

function showGroups(front, model) {
  const { groups } = front;
  element("groups").hidden = !groups;
  if (!groups) return;
  const fixed = (value) => (value === null ? "none" : value.toFixed(3));
  fill(element("group-measures"), groups.facts.map(([name, cases, eventRate], g) => {
    const [flagged, sensitivity, risk, benefit] = model.groups[g].map((value, k) => `${fixed(front.mle.groups[g][k])} → ${fixed(value)}`);
    return [name, cases.toLocaleString("en"), flagged, sensitivity, fixed(eventRate), risk, benefit];
  }));
  element("groups-title").textContent = `Each group: ${front.base} → this model`;
  element("groups-by").textContent = groups.by;
  element("group-rows").textContent = `On the ${front.rows} rows. A case is flagged from a risk of ${groups.threshold}.` +
    (groups.hidden ? ` Groups too small to show: ${groups.hidden}.` : "");
}

function describeMoves(front, { median, most, notable }) {
  const points = (share) => (100 * share).toFixed(1);
  return `From the ${front.base === "MLE" ? "MLE" : front.base.toLowerCase()}'s, half the risks move by at most ${points(median)} percentage points and 95% ` +
    `by at most ${points(most)}; ${points(notable)}% move by more than 5.`;
}

function show(place) {
  shown = place;
  const front = content.fronts[place.front];
  const model = front.models[place.model];
  const risks = risksOf(front, model);
  element("chosen").textContent = `${front.label}, row ${model.row}`;
  element("standing").textContent = place.model === front.opening ? front.standing : "";
  element("caution").textContent = model.caution ?? "";
  element("columns").textContent = model.columns ? `It uses ${model.columns.join(", ")}.` : "";
  element("card").hidden = !model.card;
  element("terms").hidden = Boolean(model.card);
  fill(element("points"), model.card ?? []);
  element("moves").textContent = model.moves ? describeMoves(front, model.moves) : "";
  element("python").textContent =
    (front.python === "front" ? '# if saved: front = plr.Front.load("front.json")\n' : "") +
    `model = ${front.python}.select(${model.row})`;
  for (const head of document.querySelectorAll(".base")) head.textContent = front.base;
  element("change").textContent = element("odds").checked ? "Ratio" : "Change";
  fill(element("scores"), scoreRows(front, model, risks));
  fill(element("coefficients"), termRows(front, model));
  const inSample = content.sizes ? "plr.plot.sizes shows the held-out scores" : "plr.validate says whether a gain survives";
  element("remarks").textContent = [
    front.validated ? content.validation.verdict : `The front is in-sample: ${inSample}.`,
    front.models.length < front.size ? `${front.models.length} of the front's ${front.size} models are shown.` : "",
    front.separated.length ? `${front.separated.length} separated terms, whose values are arbitrary, are listed last.` : "",
    front.sampled ? "The curves use a random sample of the rows." : "",
  ].join(" ");
  Plotly.restyle("front", { x: [[model.scores[xName]]], y: [[model.scores[yName]]] }, content.fronts.length + 1);
  showGroups(front, model);
  drawCurves(front, risks);
}

function keep(place) {
  kept = place;
  show(place);
}

function onKey(event) {
  if (event.ctrlKey || event.metaKey || event.altKey || event.target.matches(".scrolls, #filter")) return;
  const models = content.fronts[kept.front].models;
  // Rows run from the best first objective, which lies to the right when it is maximised.
  const rightwards = Math.sign(models.at(-1).scores[xName] - models[0].scores[xName]) * (event.shiftKey ? 10 : 1);
  const along = (model) => keep({ front: kept.front, model: clamp(model, models.length) });
  const across = (step) => {
    const front = (kept.front + step + content.fronts.length) % content.fronts.length;
    const distances = content.fronts[front].models.map((m) => Math.abs(m.scores[xName] - models[kept.model].scores[xName]));
    keep({ front, model: distances.indexOf(Math.min(...distances)) });
  };
  const action = {
    arrowleft: () => along(kept.model - rightwards),
    arrowright: () => along(kept.model + rightwards),
    arrowup: () => across(-1),
    arrowdown: () => across(1),
    home: () => along(0),
    end: () => along(models.length),
    o: () => element("odds").click(),
  }[event.key.toLowerCase()];
  if (action) {
    event.preventDefault();
    action();
  }
}

function setTheme(theme) {
  const root = document.documentElement;
  if (root.dataset.theme === theme) return;
  root.dataset.theme = theme;
  if (element("front").data) { // it has been drawn, in the other theme's colours
    drawFronts();
    show(shown);
  }
}

// A saved page follows the system. In a notebook, frame_loaded.js sends the theme, which then overrules the system's.
function followTheme() {
  const prefersDark = matchMedia("(prefers-color-scheme: dark)");
  const followSystem = () => setTheme(prefersDark.matches ? "dark" : "light");
  followSystem();
  prefersDark.addEventListener("change", followSystem);
  window.addEventListener("message", (event) => {
    if (event.source !== window.parent || !event.data?.theme) return;
    prefersDark.removeEventListener("change", followSystem);
    setTheme(event.data.theme);
  });
}

async function loadPlotly() {
  const packed = Uint8Array.from(atob(element("plotly").textContent), (character) => character.charCodeAt(0));
  const script = document.createElement("script");
  script.textContent = await new Response(new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip"))).text();
  document.head.append(script);
}

async function start() {
  followTheme();
  document.title = element("title").textContent = content.title;
  if (content.sizes) element("term").textContent = "Term";
  element("front-keys").hidden = content.fronts.length === 1;
  await loadPlotly();
  const plot = await drawFronts();
  plot.on("plotly_hover", ({ points: [point] }) => {
    const pointed = { front: point.curveNumber, model: point.pointIndex };
    if (pointed.front !== shown.front || pointed.model !== shown.model) show(pointed);
  });
  plot.on("plotly_click", ({ points: [point] }) => keep({ front: point.curveNumber, model: point.pointIndex }));
  // Moving the marker makes Plotly forget the hovered point, so a mouse's press is taken directly.
  plot.addEventListener("pointerdown", () => {
    kept = shown;
    plot.focus({ preventScroll: true });
  });
  plot.addEventListener("mouseleave", (event) => event.buttons || show(kept));
  element("odds").addEventListener("change", () => show(shown));
  element("filter").addEventListener("input", () => show(shown));
  document.addEventListener("keydown", onKey);
  show(kept);
  document.body.dataset.ready = "true";
}

start();

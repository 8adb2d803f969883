// What the page says of one model, beside the MLE.
"use strict";

const signed = (text) => (text.startsWith("-") && Number(text) ? text : "+" + text.replace(/^-/, ""));

// A separated term's odds ratio can have twenty digits.
function digits(value, count = 5) {
  const rounded = Number(value.toPrecision(count));
  const isLong = Math.abs(rounded) >= 1e7 || (rounded !== 0 && Math.abs(rounded) < 1e-5);
  return isLong ? rounded.toExponential() : String(rounded);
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
  const wanted = isPrinting() ? "" : element("filter").value.toLowerCase();
  const isSame = (j) => Math.abs(model.coef[j] / front.mle.coef[j] - 1) < 1e-9; // but for rounding
  const change = (j) => (isSame(j) ? 0 : model.coef[j] - front.mle.coef[j]);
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
  return `${front.base} → this model: half the risks move by at most ${points(median)} percentage points and 95% ` +
    `by at most ${points(most)}; ${points(notable)}% move by more than 5.`;
}

function remarksOn(front) {
  return [
    front.validated ? content.validation.verdict : "The front is in-sample: only cross-validation says whether a gain survives.",
    front.models.length < front.size ? `${front.models.length} of the front's ${front.size} models are shown.` : "",
    front.separated.length ? `${front.separated.length} separated terms, whose values are arbitrary, are listed last.` : "",
    front.sampled ? "The curves use a random sample of the rows." : "",
  ].join(" ");
}

function describeColumns({ columns, card, scores }) {
  if (!card) return columns ? `It uses ${columns.join(", ")}.` : "";
  return `A card of ${scores.size} condition${scores.size === 1 ? "" : "s"}.`;
}

function showDetails(model) {
  const { front } = model;
  const risks = risksOf(front, model);
  const odds = element("odds").checked;
  element("name").textContent = nameOf(model);
  element("chosen").textContent = front.label + (isOffFront(model) ? ", off the front" : `, row ${model.row}`);
  element("standing").textContent = model.row === front.opening ? front.standing : "";
  element("caution").textContent = model.caution ?? "";
  element("columns").textContent = describeColumns(model);
  element("moves").textContent = model.moves ? describeMoves(front, model.moves) : "";
  element("terms").hidden = Boolean(model.card);
  element("term").textContent = (odds ? "Odds ratio" : "Term") + (content.sizes ? "" : ", most changed first");
  element("change").textContent = odds ? "Ratio" : "Change";
  for (const head of document.querySelectorAll(".base")) head.textContent = front.base;
  fill(element("scores"), scoreRows(front, model, risks));
  fill(element("coefficients"), termRows(front, model));
  element("remarks").textContent = remarksOn(front);
  showGroups(front, model);
  drawCurves(front, risks);
}

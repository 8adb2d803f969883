// A patient's risk, from the exact rules that the rows of the page's lookup table hold.
"use strict";

// A file of single precision holds 0.7 as 0.699999988, and a model that was fitted to it takes the two for one.
function snapped(value, bound) {
  const single = Math.fround(bound);
  return Math.fround(value) === single && !Number.isInteger(single) ? bound : value;
}

const OPERATIONS = {
  sum: (...parts) => parts.reduce((a, b) => a + b),
  product: (...parts) => parts.reduce((a, b) => a * b),
  minus: (a, b) => a - b,
  over: (a, b) => a / b,
  power: Math.pow,
  arcsinh: Math.asinh,
  clip: (x, low, high) => Math.min(Math.max(x, low), high),
  where: (holds, a, b) => (holds ? a : b),
  lt: (x, bound) => snapped(x, bound) < bound,
  le: (x, bound) => snapped(x, bound) <= bound,
  gt: (x, bound) => snapped(x, bound) > bound,
  ge: (x, bound) => snapped(x, bound) >= bound,
  eq: (x, bound) => snapped(x, bound) === bound,
  ne: (x, bound) => snapped(x, bound) !== bound,
  within: (x, low, high) => low <= x && x < high,
  between: (x, low, high) => low <= x && x <= high,
  and: (...parts) => parts.every(Boolean),
  or: (...parts) => parts.some(Boolean),
  any: (...parts) => parts.some(Boolean),
  not: (holds) => !holds,
  shared: (value) => value,
  nothing: () => NaN,
};

function valueOf([operation, args], patient) {
  if (operation === "number" || operation === "text") return args[0];
  if (operation === "column") return patient.get(args[0]);
  if (operation === "gap") return Number.isNaN(patient.get(args[0]));
  if (operation === "level") return patient.get(args[0]) === args[1];
  const compute = OPERATIONS[operation] ?? Math[operation];
  return compute(...args.map((tree) => valueOf(tree, patient)));
}

// The total, and the columns that were taken for missing.
function follow(rules, given) {
  const patient = new Map(given);
  const gaps = new Set();
  let total = 0;
  for (const rule of rules) {
    if (rule.when && !valueOf(rule.when, patient)) continue;
    total += Number(rule.add);
    if (rule.times) total += Number(rule.slope) * valueOf(rule.times, patient);
    if (rule.readAs) patient.set(rule.columns[0], valueOf(rule.readAs, patient));
    if (rule.readAs && rule.when[0] === "any") gaps.add(rule.columns[0]);
  }
  return { total, gaps };
}

const tables = [...document.querySelectorAll('[data-name="lookup"] table')].map((table) => ({
  outcome: table.dataset.class,
  rules: [...table.querySelectorAll("[data-rule]")].map((row) => JSON.parse(row.dataset.rule)),
  curve: [...table.querySelectorAll("[data-curve]")].map((row) => JSON.parse(row.dataset.curve)),
}));

// The risk of each table's outcome, and last that of the reference. Null if the model gives none.
function risksOf(patient) {
  const logOdds = tables.map(({ rules, curve }) => {
    const { total } = follow(rules, patient);
    if (!curve.length || !Number.isFinite(total)) return total;
    return follow(curve, [["total", total]]).total;
  });
  if (!logOdds.every(Number.isFinite)) return null;
  const largest = Math.max(0, ...logOdds);
  const odds = [...logOdds, 0].map((value) => Math.exp(value - largest));
  return odds.map((value) => value / OPERATIONS.sum(...odds));
}

// NaN for a blank, and null for what is no number. 1,250 could be either of two, so it is refused.
// So is 1.250, where the training table wrote its thousands so.
function numberIn(typed, hasThousandsDots) {
  const text = typed.trim().replace("−", "-");
  if (text === "") return NaN;
  const mayBeThousands = /^[-+]?[1-9]\d{0,2}[.,]\d{3}$/.test(text);
  if (mayBeThousands && (hasThousandsDots || text.includes(","))) return null;
  if (!/^[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?$/i.test(text)) return null;
  return Number(text.replace(",", "."));
}

function percent(risk) {
  if (risk < 1e-5) return "under 0.001%";
  if (risk > 0.999) return "over 99.9%";
  return `${(100 * risk).toPrecision(3)}%`;
}

const form = document.querySelector("form");
const output = form.querySelector("output");
const { reference, threshold } = JSON.parse(form.dataset.settings);
const fields = [...form.querySelectorAll("[data-field]")].map((box) => ({
  ...JSON.parse(box.dataset.field),
  control: box.querySelector("input, select"),
  flag: box.querySelector(".flag"),
}));

function read({ control, isNumber, hasThousandsDots, wholePercent }) {
  const typed = control.value;
  if (!isNumber) return typed === "" ? NaN : typed;
  if (wholePercent && typed.trim().endsWith("%")) {
    const number = numberIn(typed.trim().slice(0, -1));
    return number === null ? null : (number * wholePercent) / 100;
  }
  return numberIn(typed, hasThousandsDots);
}

// Why a number may be a mistake, or nothing.
function doubtAbout({ low, high, usual }, value) {
  if (OPERATIONS.lt(value, low) || OPERATIONS.gt(value, high)) return "Outside the training range, so the risk may be far off";
  if (value < usual[0] || value > usual[1]) return "Far from nearly all training values, so check the unit";
  return "";
}

function mark(field, problem) {
  field.flag.textContent = problem;
  field.control.setAttribute("aria-invalid", Boolean(problem));
}

function say(tag, text, kind = "") {
  output.append(Object.assign(document.createElement(tag), { textContent: text, className: kind }));
}

function named(someFields) {
  const names = someFields.map((field) => field.column);
  return names.length > 5 ? `${names.slice(0, 4).join(", ")} and ${names.length - 4} more` : names.join(", ");
}

function sayRisks(risks) {
  output.dataset.risks = JSON.stringify(risks);
  if (tables.length > 1) {
    const outcomes = [...tables.map((table) => table.outcome), reference];
    outcomes.forEach((outcome, place) => say("b", `${outcome}: ${percent(risks[place])}`));
    return;
  }
  say("b", `Risk: ${percent(risks[0])}`);
  if (threshold) {
    const side = risks[0] >= threshold ? "Flagged, since it reaches" : "Not flagged, since it is under";
    say("span", `${side} the threshold of ${Number((100 * threshold).toPrecision(4))}%.`);
  }
}

function update() {
  output.replaceChildren();
  delete output.dataset.risks;
  fields.forEach((field) => mark(field, ""));
  const patient = new Map(fields.map((field) => [field.column, read(field)]));
  if ([...patient.values()].every(Number.isNaN)) return;

  const unread = fields.filter((field) => patient.get(field.column) === null);
  unread.forEach((field) => mark(field, "Write a plain number, such as 1250 or 1.25."));
  if (unread.length) return say("span", `No risk yet. Correct ${named(unread)}.`, "flag");

  const { gaps } = follow(tables[0].rules, patient);
  const missing = fields.filter((field) => gaps.has(field.column));
  const boxes = fields.filter((field) => field.usual && !gaps.has(field.column));
  const coded = boxes.filter((field) => field.codes.some((code) => OPERATIONS.eq(patient.get(field.column), code)));
  const doubted = new Map();
  for (const field of boxes.filter((field) => !coded.includes(field))) {
    const doubt = doubtAbout(field, patient.get(field.column));
    mark(field, doubt);
    if (doubt) doubted.set(doubt, [...(doubted.get(doubt) ?? []), field]);
  }
  const risks = risksOf(patient);
  if (risks) sayRisks(risks);
  else say("span", "The model gives no risk for these values.", "flag");
  for (const [doubt, own] of doubted) say("span", `${doubt}: ${named(own)}.`, "flag");
  if (coded.length) say("span", `Taken as a special value, with an effect of its own: ${named(coded)}.`);
  if (missing.length) say("span", `Taken as missing, and filled in by the table's rule: ${named(missing)}.`);
}

form.addEventListener("input", update);
form.addEventListener("submit", (event) => event.preventDefault());
form.addEventListener("reset", () => setTimeout(update)); // the fields are cleared after this event
form.querySelector('[type="button"]').addEventListener("click", () => {
  fields.forEach((field) => (field.control.value = field.example));
  update();
});
form.hidden = false;

// The page's content, and what all its scripts use.
"use strict";

const element = (id) => document.getElementById(id);
const content = JSON.parse(element("content").textContent);
const [xName, yName] = content.objectives;

const isSize = (name) => content.sizes && name === "size";
const isCost = (name) => content.sizes && name === "cost";
const scoreTitle = (name, rows) => content.titles[name] + (isSize(name) || isCost(name) ? "" : rows);
const isPrinting = () => document.documentElement.classList.contains("printing");
const isMle = (model) => model.roles[0] === "mle";
const isOffFront = (model) => model.row === null;

// Each cell is a node, or a text that is never read as markup.
function fill(body, rows) {
  body.replaceChildren();
  for (const cells of rows) {
    const row = body.insertRow();
    for (const cell of cells) row.insertCell().append(cell);
  }
}

// One name, made of all the roles that the model has.
function nameOf(model) {
  const name = model.roles.map((role) => (role === "mle" ? model.front.base : role)).join(", ");
  return name.charAt(0).toUpperCase() + name.slice(1);
}

for (const front of content.fronts) {
  // The MLE has roles of its own only if it is none of the rows.
  front.choices = front.mle.roles.length ? [front.mle, ...front.models] : front.models;
  for (const model of front.choices) model.front = front;
  front.named = front.choices.filter((model) => model.roles.length);
  // Rows run from the best first objective, which lies to the right if it is maximised.
  const rows = content.maximize[0] ? [...front.models].reverse() : [...front.models];
  front.leftToRight = rows.sort((a, b) => a.scores[xName] - b.scores[xName]);
}

// The named models of all the fronts, from the mark on top downwards.
const marked = content.fronts.flatMap((front) => front.named).sort((a, b) => isMle(b) - isMle(a));

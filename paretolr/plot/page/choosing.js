// Choosing a model: by mouse, touch, button, key or address.
"use strict";

// In pixels.
const reach = 40; // from the pointer to a model
const markRadius = 8;
const lineRadius = 4;
const coinciding = 1.5; // marks that are nearer than this cannot be pointed at apart
const leastDrag = 8; // as Plotly has it

const addressOf = (model) => `#front=${content.fronts.indexOf(model.front)}&row=${model.row ?? "mle"}`;
const addressed = () => content.fronts.flatMap((front) => front.choices).find((model) => addressOf(model) === location.hash);
const openingOf = (front) => front.choices.find((model) => model.row === front.opening);

// The model that was chosen, and the one on show, which differs while the mouse is over another.
let kept = addressed() ?? openingOf(content.fronts[0]);
let shown = kept;

function show(model) {
  shown = model;
  moveRing(model);
  showDetails(model);
  showCard(model.card);
  showPython(model);
}

function keep(model) {
  const isOtherFront = model.front !== kept.front;
  kept = model;
  if (isOtherFront) showNamed(model.front);
  pressKept();
  show(model);
  try {
    history.replaceState(null, "", addressOf(model));
  } catch {
    // A notebook's frame has no address of its own.
  }
}

function showNamed(front) {
  element("fronts").selectedIndex = content.fronts.indexOf(front);
  element("named").replaceChildren(...front.named.map((model) => {
    const mark = document.createElement("span");
    mark.textContent = `${markOf(model).character} `;
    mark.style.color = markOf(model).colour;
    mark.setAttribute("aria-hidden", true);
    const button = document.createElement("button");
    button.append(mark, nameOf(model));
    button.addEventListener("click", () => keep(model));
    return button;
  }));
  pressKept();
}

function pressKept() {
  kept.front.named.forEach((model, place) => element("named").children[place].setAttribute("aria-pressed", model === kept));
}

function nearestOf(models, distance) {
  return models.reduce((a, b) => (distance(b) < distance(a) ? b : a));
}

// The models at the pointer. A mark hides the plain points beneath it. There are several only where marks coincide.
function modelsAt({ clientX, clientY }) {
  const plot = element("front");
  const box = plot.querySelector(".nsewdrag").getBoundingClientRect();
  if (clientX < box.left || clientX > box.right || clientY < box.top || clientY > box.bottom) return [];
  const share = (value, { range: [low, high] }) => (value - low) / (high - low);
  const left = (model) => box.left + box.width * share(xOf(model), plot.layout.xaxis);
  const top = (model) => box.bottom - box.height * share(yOf(model), plot.layout.yaxis);
  const distance = (model) => Math.hypot(left(model) - clientX, top(model) - clientY);

  const fronts = content.fronts.filter((front, place) => plot.data[place].visible !== "legendonly");
  if (!fronts.length) return [];
  const named = marked.filter((model) => fronts.includes(model.front));
  const mark = nearestOf(named, distance);
  const point = nearestOf(fronts.flatMap((front) => front.models), distance);
  if (distance(mark) <= markRadius) {
    return named.filter((model) => Math.hypot(left(model) - left(mark), top(model) - top(mark)) < coinciding);
  }
  const line = named.find((model) => content.sizes && isMle(model) && Math.abs(top(model) - clientY) <= lineRadius);
  if (line && distance(point) > markRadius) return [line];
  const nearest = nearestOf([mark, point], distance);
  return distance(nearest) <= reach ? [nearest] : [];
}

function listenToPointer() {
  const plot = element("front");
  const preview = (model) => model === shown || show(model);
  // The mark on top. Where the fronts share it, as they may an MLE, the choice stays on its front.
  const firstOf = (models) => models.find((model) => model.front === kept.front && model.roles[0] === models[0].roles[0]) ?? models[0];
  let press = null;
  let beforeZoomingOut = null;

  // Plotly would take a swipe for a zoom.
  plot.addEventListener("touchstart", (event) => event.stopPropagation(), { capture: true, passive: true });
  plot.addEventListener("pointermove", (event) => {
    if (event.buttons || event.pointerType === "touch") return;
    const models = modelsAt(event);
    preview(models.includes(kept) ? kept : firstOf(models) ?? kept);
  });
  plot.addEventListener("pointerleave", (event) => event.buttons || preview(kept));
  plot.addEventListener("pointerdown", (event) => {
    press = event.button === 0 ? event : null;
  });
  // The first click of two may choose a model, though all that was meant is to zoom out.
  plot.addEventListener("mousedown", (event) => {
    const isZoomed = !plot.layout.xaxis.autorange || !plot.layout.yaxis.autorange;
    if (event.detail === 1) beforeZoomingOut = isZoomed ? kept : null;
    if (event.detail === 2 && beforeZoomingOut) {
      press = null;
      keep(beforeZoomingOut);
    }
    plot.focus({ preventScroll: true });
  }, { capture: true });
  window.addEventListener("pointercancel", () => {
    press = null;
  });
  // While a button is down, Plotly covers the page. So the plot never sees the release.
  window.addEventListener("pointerup", (event) => {
    if (!press) return;
    const isDrag = Math.hypot(event.clientX - press.clientX, event.clientY - press.clientY) >= leastDrag;
    const models = isDrag ? [] : modelsAt(press);
    press = null;
    if (models.includes(kept)) keep(models[(models.indexOf(kept) + 1) % models.length]);
    else if (models.length) keep(firstOf(models));
    else setTimeout(() => preview(kept)); // once Plotly has zoomed
  });
}

function nearestOn(front) {
  return nearestOf(front.models, (model) => Math.abs(xOf(model) - xOf(kept)));
}

function stepRight(steps) {
  const models = kept.front.leftToRight;
  const place = isOffFront(kept) ? models.indexOf(nearestOn(kept.front)) : models.indexOf(kept) + steps;
  keep(models[Math.max(0, Math.min(models.length - 1, place))]);
}

// From a named model, to its counterpart if that front has one.
function goToFront(place) {
  const front = content.fronts.at(place % content.fronts.length);
  keep(front.named.find((model) => model.roles.includes(kept.roles[0])) ?? nearestOn(front));
}

function onKey(event) {
  const hasOwnKeys = event.target.matches(".scrolls, pre, select, #filter, [type=radio]");
  if (event.ctrlKey || event.metaKey || event.altKey || hasOwnKeys) return;
  const steps = event.shiftKey ? 10 : 1;
  const actions = {
    arrowleft: () => stepRight(-steps),
    arrowright: () => stepRight(steps),
    home: () => keep(kept.front.leftToRight[0]),
    end: () => keep(kept.front.leftToRight.at(-1)),
    o: () => element("odds").click(),
  };
  if (content.fronts.length > 1) {
    actions.arrowup = () => goToFront(content.fronts.indexOf(kept.front) - 1);
    actions.arrowdown = () => goToFront(content.fronts.indexOf(kept.front) + 1);
  }
  const action = actions[event.key.toLowerCase()];
  if (action) {
    event.preventDefault();
    action();
  }
}

function listenToControls() {
  const menu = element("fronts");
  menu.append(...content.fronts.map((front) => new Option(front.label)));
  menu.hidden = element("front-keys").hidden = content.fronts.length === 1;
  menu.addEventListener("change", () => goToFront(menu.selectedIndex));
  element("left").addEventListener("click", () => stepRight(-1));
  element("right").addEventListener("click", () => stepRight(1));
  element("odds").addEventListener("change", () => show(shown));
  element("filter").addEventListener("input", () => show(shown));
  document.addEventListener("keydown", onKey);
  window.addEventListener("hashchange", () => keep(addressed() ?? kept));
}

// The page's start, and its looks: light or dark, on a screen or on paper.
"use strict";

let screenTheme;

function redraw() {
  document.documentElement.dataset.theme = isPrinting() ? "light" : screenTheme;
  if (!element("front").data) return; // Plotly is still being unpacked
  drawFronts(shown);
  showNamed(kept.front);
  show(shown);
}

function setTheme(theme) {
  if (theme === screenTheme) return;
  screenTheme = theme;
  redraw();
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

// No script runs while the pages are laid out, so the plots take their size on paper beforehand.
function setPrinting(isOn) {
  document.documentElement.classList.toggle("printing", isOn);
  shown = kept;
  redraw();
}

function followWidth() {
  const plot = element("front");
  new ResizeObserver(() => {
    if (plot.clientWidth !== plot.layout.width) requestAnimationFrame(redraw);
  }).observe(plot);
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
  await loadPlotly();
  await drawFronts(kept);
  listenToPointer();
  listenToControls();
  listenToKeeping();
  showNamed(kept.front);
  show(kept);
  followWidth();
  window.addEventListener("beforeprint", () => setPrinting(true));
  window.addEventListener("afterprint", () => setPrinting(false));
  document.body.dataset.ready = "true";
}

start();

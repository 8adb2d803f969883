// The frame's onload, which runs in the notebook's page. From its sandbox the explorer cannot see the theme, so it is told.
function tellTheme() {
  const theme = document.body.dataset.jpThemeLight === "false" ? "dark" : "light";
  for (const frame of document.querySelectorAll("iframe.paretolr-explorer")) {
    frame.contentWindow.postMessage({ theme }, "*");
  }
}

tellTheme();
// One observer serves all frames, so that none keeps a cleared output in memory.
window.paretolrThemeObserver ??= new MutationObserver(tellTheme);
window.paretolrThemeObserver.observe(document.body, { attributeFilter: ["data-jp-theme-light"] });

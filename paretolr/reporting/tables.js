// A table that is too wide for a phone becomes a list, with each cell beside its heading.
"use strict";

function stackWideTables() {
  for (const frame of document.querySelectorAll('.table:not([data-name="totals"])')) {
    const headings = [...frame.querySelectorAll("th")].map((cell) => cell.textContent);
    for (const cell of frame.querySelectorAll("td")) cell.dataset.heading = headings[cell.cellIndex];
    frame.classList.remove("stacked");
    frame.classList.toggle("stacked", frame.scrollWidth > frame.clientWidth + 1);
  }
}

addEventListener("resize", stackWideTables);
stackWideTables();

// A points card, on which a patient is scored by ticking a band for each column.
"use strict";

const ticksByCard = new Map(); // so that a look at another card loses no ticks

// Never 0% or 100%, which no logistic model gives.
function percentage(risk) {
  if (risk < 0.001) return "<0.1%";
  if (risk > 0.999) return ">99.9%";
  return `${(100 * risk).toFixed(1)}%`;
}

// A card that fills gaps prints no band for a gap that gets no points, but there must be one to tick.
function bandsByColumn(card) {
  const columns = new Map();
  for (const band of card.bands) columns.set(band.column, [...(columns.get(band.column) ?? []), band]);
  for (const [column, bands] of columns) {
    const hasGap = bands.some(({ band }) => band === "missing" || band === "missing otherwise");
    if (card.fills && !hasGap) bands.push({ column, band: "missing", points: 0 });
  }
  return columns;
}

function showRisk(card, ticks, columnCount) {
  const untold = columnCount - ticks.size;
  const total = [...ticks.values()].reduce((sum, { points }) => sum + points, 0);
  const place = untold ? -1 : card.risks.findIndex((row) => row.total === total);
  element("patient").textContent = untold
    ? `${untold} column${untold === 1 ? "" : "s"} left to tick`
    : `Total ${total}: a risk of ${percentage(card.risks[place].risk)}`;
  for (const row of element("risks").rows) row.setAttribute("aria-current", row.sectionRowIndex === place);
}

function showCard(card) {
  element("card").hidden = !card;
  if (!card) return;
  if (!ticksByCard.has(card)) ticksByCard.set(card, new Map());
  const ticks = ticksByCard.get(card);
  const columns = bandsByColumn(card);

  function option({ column, band, points }, place) {
    const input = document.createElement("input");
    Object.assign(input, { type: "radio", name: `band of ${column}`, checked: ticks.get(column)?.place === place });
    input.setAttribute("aria-label", `${column}: ${band}`);
    input.addEventListener("change", () => {
      ticks.set(column, { place, points });
      showRisk(card, ticks, columns.size);
    });
    const wrapper = document.createElement("label");
    wrapper.append(input, band);
    return wrapper;
  }

  const rowOf = (band, place) => [place ? "" : band.column, option(band, place), band.points > 0 ? `+${band.points}` : band.points];
  fill(element("points"), [...columns.values()].flatMap((bands) => bands.map(rowOf)));
  fill(element("risks"), card.risks.map(({ total, risk }) => [total, percentage(risk)]));
  element("gaps").textContent = card.gaps;
  element("clear").onclick = () => {
    ticks.clear();
    showCard(card);
  };
  showRisk(card, ticks, columns.size);
}

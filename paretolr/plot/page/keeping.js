// Taking a model away: as a file, or as Python that needs no file and no variable.
"use strict";

// Both are trees whose leaves are JSON text, from explorer_files.py.
function merged(shared, changes = shared) {
  if (typeof changes === "string") return changes;
  const base = typeof shared === "object" ? shared : {};
  const names = Object.keys({ ...base, ...changes });
  return `{${names.map((name) => `"${name}": ${merged(base[name], changes[name])}`).join(", ")}}`;
}

function fileOf(model) {
  const coefficients = content.sizes ? {} : { coef: JSON.stringify(model.coef) };
  return merged(model.front.file, { ...model.file, ...coefficients });
}

function pythonOf(model) {
  // The file is one line of ASCII. With its apostrophes escaped, no name in it can end the string.
  const literal = `r'${fileOf(model).replaceAll("'", "\\u0027")}'`;
  return [
    `# This front's ${isOffFront(model) ? "mle" : `select(${model.row})`}, written out in full.`,
    "import io",
    "import paretolr as plr",
    `model = plr.Model.load(io.StringIO(${literal}))`,
  ].join("\n");
}

function showPython(model) {
  element("python").textContent = pythonOf(model);
  element("copied").textContent = "";
}

function saveModel() {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([fileOf(shown) + "\n"], { type: "application/json" }));
  link.download = "model.json";
  link.click();
}

// navigator.clipboard is refused in a notebook's frame, and on a page served without https.
function copyPython() {
  getSelection().selectAllChildren(element("python"));
  const isCopied = document.execCommand("copy");
  if (isCopied) getSelection().removeAllRanges();
  element("copied").textContent = isCopied ? "Copied." : "It is selected: copy it with the keyboard.";
}

function listenToKeeping() {
  element("save").addEventListener("click", saveModel);
  element("copy").addEventListener("click", copyPython);
}

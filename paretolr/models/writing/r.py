"""A program as a function in base R."""

import math

from paretolr.models.writing.program import GAP_WORDS, Input, Program
from paretolr.models.writing.tree import ARITHMETIC, FUNCTIONS, Spelling, spelt, statement


def _string(value: str) -> str:
    """In ASCII, so that it is the same text in any locale."""
    letters = []
    for letter in value:
        if letter in '"\\':
            letters.append(f"\\{letter}")
        elif " " <= letter <= "~":
            letters.append(letter)
        else:
            letters.append(f"\\U{{{ord(letter):x}}}")
    return f'"{"".join(letters)}"'


_SPELLING: Spelling = {
    **ARITHMETIC,
    **{name: f"{name}({{0}})" for name in FUNCTIONS},
    "number": repr,
    "text": _string,
    "nothing": "NA",
    "variable": "{0}",
    "log": "log(abs({0}))",  # ifelse computes both its branches, and would warn of the one that it does not take
    "sqrt": "sqrt(abs({0}))",
    "ceil": "ceiling({0})",
    "power": "(({0})^{1})",
    "clip": "pmin(pmax({0}, {1}), {2})",
    "where": "ifelse({0}, {1}, {2})",
    "and": lambda *parts: f"({' & '.join(parts)})",
    "or": lambda *parts: f"({' | '.join(parts)})",
    "not": "(!{0})",
    "in": lambda value, *items: f"({value} %in% c({', '.join(items)}))",
    "is_nothing": "is.na({0})",
}
_READERS = f"""
  column <- function(name) {{
    place <- c(which(trimws(names(data)) == name), which(names(data) == make.names(name)))
    if (!length(place)) stop("The data have no column ", name, ". Was it read with check.names = FALSE?")
    data[[place[1]]]
  }}
  text <- function(name) {{
    cells <- column(name)
    spelt <- if (is.numeric(cells)) sprintf("%.15g", as.numeric(cells)) else enc2utf8(as.character(cells))
    ifelse(is.na(cells), "", trimws(spelt))
  }}
  number <- function(name, words = numeric(), marks = character()) {{
    word <- tolower(text(name))
    is_word <- word %in% c(names(words), {", ".join(map(_string, GAP_WORDS))})
    cells <- column(name)
    if (!is.numeric(cells)) {{
      cells <- word
      for (mark in names(marks)) cells <- gsub(mark, marks[[mark]], cells, fixed = TRUE)
      if ("-" %in% names(marks)) cells <- sub("^(.+)-$", "-\\\\1", cells)
    }}
    values <- suppressWarnings(as.numeric(cells))
    if (any(!is_word & !is.finite(values))) stop("The column ", name, " holds something other than numbers.")
    ifelse(is_word, unname(words[word]), values)
  }}
"""


def _reading(entry: Input) -> str:
    arguments = [_string(entry.column)]
    words = {word: "NA" if math.isnan(value) else repr(value) for word, value in entry.words.items()}
    marks = {mark: _string(meaning) for mark, meaning in entry.marks.items()}
    for name, own in (("words", words), ("marks", marks)):
        if own:
            arguments.append(f"{name} = setNames(c({', '.join(own.values())}), c({', '.join(map(_string, own))}))")
    return f"{'text' if entry.is_text else 'number'}({', '.join(arguments)})"


def r_code(program: Program) -> str:
    lines = [f"# {remark.encode('ascii', 'backslashreplace').decode()}" for remark in program.remarks]
    lines.append("# `data` is a data frame. A row with a gap that the model does not fill gives NA.")
    lines.append("risk <- function(data) {")
    lines += [f"  warning({_string(warning)})" for warning in program.warnings]
    lines.append(_READERS.lstrip("\n"))
    lines += [f"  {entry.variable} <- {_reading(entry)}" for entry in program.inputs]
    lines += [f"  {variable} <- {statement(tree, _SPELLING, '  ')}" for variable, tree in program.steps]
    for column, is_unseen in program.checks:
        message = _string(f"{column!r} holds a level that the model has not seen.")
        lines.append(f"  if (any({spelt(is_unseen, _SPELLING)}, na.rm = TRUE)) stop({message})")
    lines.append(f"  rep_len(as.numeric({spelt(program.risk, _SPELLING)}), NROW(as.data.frame(data)))")
    return "\n".join([*lines, "}"]) + "\n"

"""What a reader does with the report's tables, from their text alone, and with its form."""

import html
import math
import re

import numpy as np
import pandas as pd

NUMBER = r"-?[\d.]+"
TESTS = {
    rf"({NUMBER}) to under ({NUMBER})": lambda x, low, high: low <= x < high,
    rf"under ({NUMBER})": lambda x, bound: x < bound,
    rf"over ({NUMBER})": lambda x, bound: x > bound,
    rf"({NUMBER}) or over": lambda x, bound: x >= bound,
    rf"({NUMBER}) or under": lambda x, bound: x <= bound,
    rf"exactly ({NUMBER})": lambda x, code: x == code,
}
TYPE_IN = """patients => patients.map(patient => {
    for (const label of document.querySelectorAll("form label")) label.control.value = patient[label.textContent];
    document.querySelector("form").dispatchEvent(new Event("input"));
    return JSON.parse(document.querySelector("output").dataset.risks ?? "null");
})"""


def cells_of(blocks, name):
    """The text of a table's body, row by row, from a section's HTML."""
    page = "".join(block for block in blocks if isinstance(block, str))
    body = re.search(f'data-name="{name}".*?<tbody>(.*?)</tbody>', page)[1]
    rows = re.findall("<tr.*?>(.*?)</tr>", body)
    return [[html.unescape(cell) for cell in re.findall("<t[dh].*?>(.*?)</t[dh]>", row)] for row in rows]


def as_value(text):
    text = text.replace("−", "-")
    return float(text) if re.fullmatch(NUMBER, text) else text


def patient_of(lines):
    """A lookup table has the patient's values beside its headings, down to the total."""
    headings = [line for line in lines if len(line) == 2]
    headings = headings[: [name for name, _ in headings].index("Total")]
    return {name: as_value(value) for name, value in headings if value}


def holds(when, value, patient):
    if when == "always":
        return True
    if " and " in when:
        return all(holds(part, value, patient) for part in when.split(" and "))
    name, _, state = when.rpartition(" is ")
    value = patient[name] if name else value
    for pattern, test in TESTS.items():
        if bounds := re.fullmatch(pattern, state.replace("−", "-")):
            return test(value, *map(float, bounds.groups()))
    return value != value if state == "missing" else value == state


def amount(text, value, patient):
    for name in sorted(patient, key=len, reverse=True):
        text = text.replace(name, f"[{patient[name]!r}]")
    text = text.replace("value", f"[{value!r}]").replace("−", "-").replace("×", "*").replace("√", "sqrt")
    text = re.sub(rf"(\[[^]]*\]) held between ({NUMBER}) and ({NUMBER})", r"min(max(\1, \2), \3)", text)
    return eval(text.replace("[", "(").replace("]", ")").replace("to the power", "**"), vars(math).copy())


def risk_by_table(lines, patient):
    patient = dict(patient)
    total, column, log_odds = 0.0, None, None
    for when, add, *is_rule in lines:
        if not is_rule:
            column = when
        elif column and column.startswith("Log odds"):
            if holds(when, total, patient):
                log_odds = amount(add, total, patient)
        elif holds(when, patient.get(column), patient):
            add, _, reading = add.partition("read it as ")
            total += amount(add.removesuffix(", and ") or "0", patient.get(column), patient)
            if reading:
                patient[column] = as_value(reading)
    return 1 / (1 + math.exp(-(total if log_odds is None else log_odds)))


def risks_by_form(page, table):
    """For each row, those of the outcomes that have a lookup table, and last the reference's."""
    texts = table.map(lambda cell: "" if pd.isna(cell) else str(cell).removesuffix(".0"))
    return np.array(page.evaluate(TYPE_IN, texts.to_dict("records")), dtype=float)

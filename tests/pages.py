"""What a reader does with the page's tables, from their text alone."""

import html
import math
import re

FUNCTIONS = {
    "exp": math.exp,
    "log": math.log,
    "sqrt": math.sqrt,
    "where": lambda holds, a, b: a if holds else b,
    "clip": lambda x, low, high: min(max(x, low), high),
}


def cells_of(blocks, name):
    """The text of a table's body, row by row, from a section's HTML."""
    page = "".join(block for block in blocks if isinstance(block, str))
    body = re.search(f'data-name="{name}".*?<tbody>(.*?)</tbody>', page)[1]
    rows = re.findall("<tr.*?>(.*?)</tr>", body)
    return [[html.unescape(cell) for cell in re.findall("<td.*?>(.*?)</td>", row)] for row in rows]


def patient_of(steps):
    patient = {}
    for effect, value, *_ in steps:
        if value:
            patient[effect] = float(value) if re.fullmatch(r"[-\d.e]+", value) else value
    return patient


def risk_by_table(lines, patient):
    """The patient has no missing value."""
    cells = dict(patient)
    sums = {"total": 0.0}

    def value(text):
        text = re.sub(r"(`[^`]*`|\w+) is missing", "False", text).replace("×", "*")
        text = re.sub(r"`([^`]*)`", lambda name: f"cells[{name[1]!r}]", text)
        return eval(text, {**FUNCTIONS, "always": True, "cells": cells}, cells | sums)

    for when, add in lines:
        if not value(when):
            continue
        if closing := re.fullmatch("(risk|log_odds) = (.*)", add):
            sums[closing[1]] = value(closing[2])
            continue
        amount, _, reading = add.partition(", and from here on read ")
        sums["total"] += value(amount)
        if reading:
            column, _, new = reading.rpartition(" as ")
            cells[column] = value(new)
    return sums["risk"]

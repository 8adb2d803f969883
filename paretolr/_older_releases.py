"""All that exists only so that files and study folders of older releases still open.

docs/formats.md lists what changed between the versions, and tests/formats has a sample of each.
"""

import contextlib
import re
from collections.abc import Callable, Iterable
from typing import Any

Document = dict[str, Any]  # a stored file, or a study's identity, as JSON gives it

# Stored files


def _model_to_version_2(model: Document) -> None:
    model.update(caution=None, recalibration=None, held_out=None)
    model["schema"].update(percent={})
    design = model["schema"]["design"]
    design.update(fills={}, ranges={}, mending=None)
    for factor in design["factors"]:
        factor.update(marks_gaps=False)
    training = model["training"]
    if training:
        # The weights were not stored, but whole ones can only add up to whole counts.
        training["has_fractional_weights"] = any(count % 1 for count in training["class_counts"])


def _to_version_2(kind: str, document: Document) -> None:
    if kind in ("model", "front"):
        _model_to_version_2(document.get("mle", document))
    elif kind == "fold":
        document["models"] = None


def _design_to_version_3(design: Document) -> None:
    for fill in design["fills"].values():
        fill.update(not_applicable=None)
    for treatment in (design["mending"] or {}).values():
        treatment.update(miss=None)


def _model_to_version_3(model: Document) -> None:
    model.update(concerns=None)
    schema = model["schema"]
    _design_to_version_3(schema["design"])
    schema.update(missing_ranges={}, labels={}, gaps={})
    if not model["training"]:
        return
    # The cases with a gap were stored, and the class counts add up to all cases.
    n_cases = sum(model["training"]["class_counts"])
    for name, fill in schema["design"]["fills"].items():
        if 0 < fill["cases"] < n_cases:
            schema["gaps"][name] = fill["cases"] / n_cases


def _to_version_3(kind: str, document: Document) -> None:
    if kind in ("model", "front"):
        _model_to_version_3(document.get("mle", document))
    elif kind == "fold" and document["models"]:
        _design_to_version_3(document["models"]["design"])
    elif kind == "rivals":
        for models in document["models"].values():
            _design_to_version_3(models["design"])


def _to_version_4(kind: str, document: Document) -> None:
    if kind in ("model", "front"):
        document.get("mle", document)["schema"].update(tidied={}, confusable=[], directions={}, general_codes=[])
    if kind == "front":
        document.update(visited=None, pieces=None, recipes=[])
        for name in document["objectives"]:
            if built_in := re.fullmatch(r"(hosmer_lemeshow|partial_auc|sensitivity|net_benefit):([\d.e-]+)", name):
                document["recipes"].append({"kind": built_in[1], "settings": [float(built_in[2])], "columns": []})
    elif kind == "fold":
        document["families"] = [_front_family(document)]
    elif kind == "rivals":
        rivals = document["models"].items()
        document["families"] = [_family(own["design"], {name: {"coef": own["coef"][0]}}) for name, own in rivals]
    elif kind == "sizes":
        document["families"] = [_sizes_family(document)]
    elif kind == "solvers":
        rows = zip(("newton", "umda-logl", "umda-auc"), document["scores"], strict=True)
        document["families"] = [_family(None, {name: {"test": row[:2], "seconds": row[2]} for name, row in rows})]


def _front_family(fold: Document) -> Document:
    stored = fold["models"] or {"design": None, "coef": [None] * len(fold["test"])}
    models = {}
    for place, (coef, test, train) in enumerate(zip(stored["coef"], fold["test"], fold["train"], strict=True)):
        name = f"front {place}" if place else "MLE"
        models[name] = {"coef": coef, "test": test, "train": train, "l2": fold["l2"]}
    return _family(stored["design"], models)


def _sizes_family(fold: Document) -> Document:
    """Its scores were the log loss and the AUC. Size 0 is a constant risk."""
    models = {}
    for name, (log_loss, auc) in [*zip(fold["sizes"], fold["scores"], strict=True), ("full", fold["full_scores"])]:
        models[str(name)] = {"test": [-log_loss * fold["test_cases"], auc]}
    for size, columns in zip(fold["sizes"], fold["columns"], strict=True):
        models[str(size)]["columns"] = columns
    return _family(None, models)


def _family(design: Document | None, models: Document) -> Document:
    blank: Document = {"coef": None, "test": [], "train": [], "columns": [], "l2": 0.0, "seconds": 0.0}
    return {"design": design, "models": {name: blank | model for name, model in models.items()}}


# For each old version, what edits a document of that version, in place, into one of the next.
MIGRATIONS: dict[int, Callable[[str, Document], None]] = {1: _to_version_2, 2: _to_version_3, 3: _to_version_4}
RENAMED_KINDS = {"rivals": "fold", "sizes": "fold", "solvers": "fold"}  # by version 4


def unpickled_schema(state: Document) -> Document:
    """A Schema's fields, with any that its release lacked. scikit-learn's users pickle the estimator, which has one."""
    newer: Document = {name: {} for name in ("missing_ranges", "labels", "gaps", "tidied", "directions")}
    return newer | {"confusable": (), "general_codes": ()} | state


def garbled_spellings(text: str) -> set[str]:
    """What the text may have been to a model of version 1 or 2, whose release read older Stata files as Latin-1."""
    spellings = set()
    for encoding in ("utf-8", "cp932", "gbk", "cp949", *(f"cp125{k}" for k in range(7))):
        with contextlib.suppress(UnicodeError):
            spellings.add(text.encode(encoding).decode("latin-1").strip())
    return spellings


def has_undecoded_bytes(levels: Iterable[object]) -> bool:
    """Whether a model knows a level under Python's spelling of bytes, such as "b'F'", as those of version 1 may."""
    return any(re.fullmatch(r"b'.*'", str(level)) for level in levels)


# Study folders. `stored` is the identity in a folder's study.json, and is empty if no study has begun there.


def began_without_trace(stored: Document) -> bool:
    """Whether a comparison began when trace took only logL against AUC, so that its default methods left it out."""
    return stored.get("methods") == ["umda-sweep", "rm-meda", "nsga2"]


def began_with_nsga2(stored: Document, is_binary: bool) -> bool:
    """Whether a validation began when NSGA-II was the default search for more than two classes."""
    return stored.get("method") == "nsga2" and not is_binary


def dealt_folds_by_terms(version: int) -> bool:
    """Whether a study of this version has folds that depend on the order and units of its columns."""
    return version < 4


def folder_beside_older_runs(study: str) -> str:
    """Where a study's runs go if an older release's differ. Version 3 changed them, and its folders must resume."""
    return f"{study}-v3"


def may_differ_by_release(version: int, differences: Iterable[str]) -> bool:
    """Whether the very call that began a study of this version could now give these differences.

    Since version 3 a report declares missing codes and keeps subjects together, gaps that mean "not applicable" get a
    term, `explain` passes over leaks and twins, and mending and the tuned ridge have other priors.
    """
    return version < 3 and set(differences) <= {"data", "folds", "learned from", "findings", "fitting"}


def predates_stamps(run: Document) -> bool:
    """Whether a stored run is from version 1, which did not stamp it with its study. It is taken on trust."""
    return "study" not in run


def predates_checksums(run: Document) -> bool:
    return run["version"] < 4


def comparable_identities(ours: Document, stored: Document) -> tuple[Document, Document]:
    """The two identities, cut down to the entries by which the stored study can be told from ours.

    An entry that its release did not record is not held against it. Version 1 knew the user's own objectives by
    their bytecode alone, which misses what they call; where their values were recorded, those decide.
    """
    if "fitting" in ours:  # but a fit under other priors is another fit
        stored = {"fitting": None} | stored
    ours = {name: ours.get(name) for name in stored}
    if "own objectives' values" not in stored:
        return ours, stored
    return _without_bytecode(ours), _without_bytecode(stored)


def _without_bytecode(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _without_bytecode(item) for name, item in value.items() if name != "own objectives"}
    if isinstance(value, list):
        return [_without_bytecode(item) for item in value]
    return value

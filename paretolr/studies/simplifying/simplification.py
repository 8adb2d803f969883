"""Simplification: the best model of each size, and how each does on unseen rows."""

import dataclasses
from collections import Counter
from dataclasses import dataclass

import numpy as np
import pandas as pd

from paretolr._display import Displayed, Summary, formatted
from paretolr._errors import InputError, check_count, counted, warn
from paretolr.fronts.front import Front
from paretolr.models.model import Model
from paretolr.models.record import HeldOut, ModelRecord
from paretolr.simplifying.size_front import SizeFront
from paretolr.studies.simplifying.held_out import FULL, HeldOutSizes
from paretolr.studies.simplifying.recommendation import (
    NO_BETTER,
    RULE,
    UNVALIDATED,
    caution,
    comparison,
    doubt,
    recommended_place,
)


@dataclass(frozen=True, eq=False)
class Sizes:
    """What a Simplification holds."""

    found: SizeFront  # on all the rows
    held_out: HeldOutSizes | None
    notes: tuple[str, ...]  # on the data, which hold for every model

    @property
    def noun(self) -> str:
        """What a size counts."""
        return self.found.front.provenance.options["selected"].removesuffix("s")

    def mean_scores(self) -> tuple[np.ndarray, np.ndarray]:
        """The log loss and AUC of each size, and of the full model. They are held out, if there are folds."""
        if self.held_out:
            by_size = [self.held_out.measured(size).mean(axis=0) for size in self.found.rows]
            return np.array(by_size), self.held_out.measured(FULL).mean(axis=0)
        front = self.found.front
        assert front.mle.training is not None
        per_case = np.array([-1 / front.mle.training.class_counts.sum(), 1])
        logl_and_auc = front.values[list(self.found.rows.values()), 1:]
        return per_case * logl_and_auc, per_case * [front.mle_scores["logl"], front.mle_scores["auc"]]

    @property
    def recommended_size(self) -> int:
        log_losses, aucs = self.mean_scores()[0].T
        return list(self.found.rows)[recommended_place(log_losses, aucs)]

    @property
    def is_recommendable(self) -> bool:
        return self.held_out is None or caution(self.held_out, self.recommended_size) is None

    def in_words(self, size: int) -> str:
        """On all the rows one more may not help, though in the folds it did."""
        own_size = int(self.found.front.scores["size"][self.found.rows[size]])
        if own_size < size:
            return f"up to {counted(size, self.noun)}, of which all the rows need only {own_size},"
        return counted(size, self.noun)

    def model(self, size: int) -> ModelRecord:
        front = self.found.front
        return front.alone(front.model(self.found.rows[size]))

    def changes(self) -> list[str]:
        """For each size, the columns that enter and leave, as in "+age −sex". On a card, with each condition."""
        changes = []
        before: Counter[str] = Counter()
        for size in self.found.rows:
            record = self.model(size)
            design = record.schema.design
            now = Counter(design.used_columns)
            if record.is_card:
                now = Counter(design.factors[k].columns[0] for term in design.terms for k, _ in term.parts)
            marks = [*(f"+{name}" for name in now - before), *(f"−{name}" for name in before - now)]
            changes.append(" ".join(marks) or "(no more)")
            before = now
        return changes


class Simplification(Displayed):
    """The best model of each size, and how each does on unseen rows, from `plr.simplify`.

    Parameters
    ----------
    sizes
        Private: the constructor is not for direct use.
    """

    def __init__(self, sizes: Sizes) -> None:
        self._sizes = sizes

    @property
    def front(self) -> Front:
        """The models that no other found beats on size, training logL and training AUC. Its `mle` is the full model."""
        return Front(self._sizes.found.front)

    @property
    def recommended_size(self) -> int:
        """The smallest whose held-out log loss is within 1%, and AUC within 0.005, of those at the least log loss.

        Without folds, the training scores are used.
        """
        return self._sizes.recommended_size

    @property
    def verdict(self) -> str:
        """The recommended size, and what it loses or gains against the full model."""
        held_out = self._sizes.held_out
        size = self.recommended_size
        sentences: list[str | None] = [f"The recommended size is {size}: {RULE}."]
        if held_out is None:
            sentences.append(UNVALIDATED)
        elif not self._sizes.is_recommendable:
            sentences = [f"No model can be recommended. {comparison(held_out, size, self._sizes.in_words(size))}"]
            sentences.append(f"That is {NO_BETTER}.")
        else:
            sentences += [comparison(held_out, size, self._sizes.in_words(size)), doubt(held_out, size)]
        return " ".join(filter(None, sentences))

    def to_frame(self) -> pd.DataFrame:
        """A row for each size. Where one more column or condition does not help, the model before stands again.

        Returns
        -------
        DataFrame
            `size`; `columns`, a list; `train_logl` and `train_auc`. With folds also `held_out_auc`,
            `held_out_log_loss`, and their changes from the full model's: `auc_change` and `log_loss_change`, each
            with `_lower` and `_upper`.
        """
        front = self._sizes.found.front
        rows = []
        for size, row in self._sizes.found.rows.items():
            scores = {"train_logl": front.scores["logl"][row], "train_auc": front.scores["auc"][row]}
            if self._sizes.held_out:
                scores |= self._sizes.held_out.row(size)
            rows.append({"size": size, "columns": front.columns(row), **scores})
        return pd.DataFrame(rows)

    def frequencies(self) -> pd.DataFrame:
        """How often each column was chosen. One that few folds choose could as well have been another.

        Returns
        -------
        DataFrame
            The share of the folds, by column and size. Those chosen most come first; any never chosen have no row.
        """
        held_out = self._sizes.held_out
        if held_out is None:
            raise InputError("How often a column is chosen is counted over the folds. Leave out folds=None.")
        table = pd.DataFrame({size: held_out.shares(size) for size in self._sizes.found.rows}).fillna(0.0)
        order = np.argsort(-table.sum(axis=1).to_numpy(), kind="stable")
        return table.iloc[order].rename_axis(index="column", columns="size")

    def select(self, size: int | None = None) -> Model:
        """One model, fitted on all the rows.

        Parameters
        ----------
        size : int, optional
            The most columns, or for a card conditions; by default `recommended_size`.

        Returns
        -------
        Model
            It needs only its own columns. It has no standard errors, p-values or intervals, which selection spoils.

        Examples
        --------
        >>> plr.simplify(plr.load("diabetes"), folds=None).select(2).columns
        ['glucose', 'mass']
        """
        sizes = self._sizes
        if size is None:
            size = self.recommended_size
            if sizes.held_out is None:
                warn(UNVALIDATED)
        size = check_count("size", size, least=min(sizes.found.rows))
        size = max(own for own in sizes.found.rows if own <= size)

        record = sizes.model(size)
        notes = [*sizes.notes, *sizes.found.notes[sizes.found.rows[size]]]
        if sizes.held_out:
            record = _with_held_out(record, sizes.held_out, size, sizes.in_words(size))
            notes += filter(None, [doubt(sizes.held_out, size)])
        warn(*notes, *record.warnings)
        return Model(dataclasses.replace(record, notes=(*record.notes, *notes)))

    def summary(self) -> Summary:
        """Each size's scores, the columns as they enter, and the verdict.

        Returns
        -------
        Summary
            Prints as text, and shows as a table in Jupyter.
        """
        sizes = self._sizes
        full = sizes.found.front.mle
        facts = {"Outcome": str(full.schema.outcome), "Full model": _describe_full(sizes)}
        if keep := sizes.found.front.provenance.options["keep"]:
            facts["Kept"] = ", ".join(keep)
        table = self.to_frame()
        shown = {"size": table["size"], "logL": table["train_logl"], "AUC": table["train_auc"]}
        caption = "On the training rows"
        if sizes.held_out:
            facts["Held out"] = f"{sizes.held_out.splits.scheme}; all is chosen again in each fold"
            caption = (
                f"Held out, with the AUC's change from the full model's and its {sizes.held_out.level:.0%} interval"
            )
            shown = {"size": table["size"], "log loss": table["held_out_log_loss"], "AUC": table["held_out_auc"]}
            shown |= {name: table[f"auc_change{end}"] for name, end in _CHANGE_COLUMNS.items()}
        formats = {"logL": ".2f"} | dict.fromkeys(_CHANGE_COLUMNS, "+z.4f")
        text = formatted(pd.DataFrame(shown).assign(columns=sizes.changes()), formats, ".4f")
        return Summary(
            f"The best model by number of {sizes.noun}s", facts, {caption: text}, [*sizes.notes, self.verdict]
        )


_CHANGE_COLUMNS = {"change": "", "lower": "_lower", "upper": "_upper"}


def _describe_full(sizes: Sizes) -> str:
    front = sizes.found.front
    method = "the MLE"
    if front.mle.schema.design.mending is not None:
        method = "mended"
    elif l2 := front.mle.provenance.options["l2"]:
        method = f"the tuned ridge (l2 = {l2}), since there is no MLE"
    scores = f"logL {front.mle_scores['logl']:.2f}, AUC {front.mle_scores['auc']:.4f}"
    if sizes.held_out:
        log_loss, auc = sizes.held_out.measured(FULL).mean(axis=0)
        scores = f"held-out log loss {log_loss:.4f}, AUC {auc:.4f}"
    return f"{counted(front.mle_scores['size'], 'column')}, {method}; {scores}"


def _with_held_out(record: ModelRecord, held_out: HeldOutSizes, size: int, in_words: str) -> ModelRecord:
    """In place of the note that it is unvalidated."""
    log_loss, auc = held_out.measured(size).mean(axis=0).tolist()
    verdict = comparison(held_out, size, in_words)
    scores = HeldOut(verdict, held_out.splits.scheme, {"auc": auc, "log_loss": log_loss})
    return dataclasses.replace(record, notes=(), held_out=scores, caution=caution(held_out, size))


def sizes_of(simplification: Simplification) -> Sizes:
    """What a Simplification holds, for the inner layers."""
    return simplification._sizes

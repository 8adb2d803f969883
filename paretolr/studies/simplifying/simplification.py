"""Simplification: the best model of each size or cost, and how each does on unseen rows."""

import dataclasses
import math

import numpy as np
import pandas as pd

from paretolr._display import Displayed, Summary, formatted
from paretolr._errors import InputError, check_count, warn
from paretolr.fronts.front import Front
from paretolr.fronts.record import describe_size
from paretolr.fronts.selection import Limits, checked_limits, within_limits
from paretolr.models.model import Model
from paretolr.studies.simplifying.held_out import FULL
from paretolr.studies.simplifying.recommendation import UNVALIDATED, doubt
from paretolr.studies.simplifying.sizes import Sizes

_CHANGE_COLUMNS = {"change": "", "lower": "_lower", "upper": "_upper"}


class Simplification(Displayed):
    """The best model of each size or cost, and how each does on unseen rows, from `plr.simplify`.

    Parameters
    ----------
    sizes
        Private: the constructor is not for direct use.
    """

    def __init__(self, sizes: Sizes) -> None:
        self._sizes = sizes

    @property
    def front(self) -> Front:
        """The models that no other found beats on size or cost, training logL and AUC. Its `mle` is the full model."""
        return Front(self._sizes.found.front)

    @property
    def recommended_size(self) -> int:
        """The smallest whose held-out log loss is within 1%, and AUC within 0.005, of those at the least log loss.

        Without folds, the training scores are used. With prices, it is the size of the model at `recommended_cost`.
        """
        sizes = self._sizes
        return int(sizes.score(sizes.recommended, "size") if sizes.is_priced else sizes.recommended)

    @property
    def recommended_cost(self) -> float | None:
        """The least that is neither clearly nor much worse than that of least log loss. None without prices."""
        return self._sizes.recommended if self._sizes.is_priced else None

    @property
    def verdict(self) -> str:
        """The recommended size or cost, and what it loses or gains against the full model."""
        return self._sizes.verdict

    def to_frame(self) -> pd.DataFrame:
        """A row for each size, or for each cost that buys a better model. Where one more size does not, one repeats.

        Returns
        -------
        DataFrame
            `size`; `columns`, a list; `train_logl` and `train_auc`. With folds also `held_out_auc`,
            `held_out_log_loss`, and their changes from the full model's: `auc_change` and `log_loss_change`, each
            with `_lower` and `_upper`. With prices also `cost`; `proven`, whether no subset that is cheaper than the
            next row fits better; and `shortfall`, the most by which one could, in logL less any penalty.
        """
        sizes = self._sizes
        rows = []
        for limit, place in sizes.found.rows.items():
            row = {sizes.limited: limit}
            row.setdefault("size", int(sizes.score(limit, "size")))
            scores = {"train_logl": sizes.score(limit, "logl"), "train_auc": sizes.score(limit, "auc")}
            if sizes.held_out:
                scores |= sizes.held_out.row(limit)
            if sizes.is_priced:
                shortfall = sizes.found.shortfalls[limit]
                scores |= {"proven": shortfall == 0, "shortfall": shortfall}
            rows.append({**row, "columns": sizes.found.front.columns(place), **scores})
        return pd.DataFrame(rows)

    def frequencies(self) -> pd.DataFrame:
        """How often each column was chosen. One that few folds choose could as well have been another.

        Returns
        -------
        DataFrame
            The share of the folds, by column and by size or cost. Those chosen most come first; any never chosen have
            no row.
        """
        held_out = self._sizes.held_out
        if held_out is None:
            raise InputError("How often a column is chosen is counted over the folds. Leave out folds=None.")
        table = pd.DataFrame({limit: held_out.shares(limit) for limit in self._sizes.limits}).fillna(0.0)
        order = np.argsort(-table.sum(axis=1).to_numpy(), kind="stable")
        return table.iloc[order].rename_axis(index="column", columns=self._sizes.limited)

    def select(self, size: int | None = None, *, at_most: Limits = None) -> Model:
        """One model, fitted on all the rows: the best of `to_frame` within the limits, or else the recommended one.

        Parameters
        ----------
        size : int, optional
            The most columns, or for a card conditions.
        at_most : mapping, optional
            Limits on "cost" and on "size", as in {"cost": 20}.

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
        limits = checked_size_limits(size, at_most, sizes.is_priced)
        if size is not None and not sizes.is_priced:
            check_count("size", size, least=int(sizes.limits[0]))
        elif size is not None and size > sizes.found.front.scores["size"].max():
            warn(f"select({size}) limits the size. For a limit on cost, use select(at_most={{'cost': {size}}}).")
        if limits:
            limit = _dearest_within(sizes, limits)
        else:
            limit = sizes.recommended
            if sizes.held_out is None:
                warn(UNVALIDATED)

        record = sizes.model(limit)
        notes = [*sizes.notes, *sizes.found.notes[sizes.found.rows[limit]]]
        if sizes.held_out:
            record = sizes.validated(limit)
            notes += filter(None, [doubt(sizes.held_out, limit, sizes.limited)])
        warn(*notes, *record.warnings)
        if sizes.is_priced and not record.is_card:
            notes.append(_describe_proof(sizes.found.shortfalls[limit]))
        return Model(dataclasses.replace(record, notes=(*record.notes, *notes)))

    def summary(self) -> Summary:
        """The scores of each size or of the main costs, the columns as they enter, and the verdict.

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
        if sizes.is_priced:
            facts["Models"] = _describe_models(table, len(sizes.shown))
        table = table[table[sizes.limited].isin(sizes.shown)]
        shown = {"logL": table["train_logl"], "AUC": table["train_auc"]}
        caption = "On the training rows"
        if sizes.held_out:
            facts["Held out"] = f"{sizes.held_out.splits.scheme}; all is chosen again in each fold"
            percent = 100 * sizes.held_out.level
            caption = f"Held out, with the AUC's change from the full model's and its {percent:g}% interval"
            shown = {"log loss": table["held_out_log_loss"], "AUC": table["held_out_auc"]}
            shown |= {name: table[f"auc_change{end}"] for name, end in _CHANGE_COLUMNS.items()}
        shown = {name: table[name] for name in ("cost", "size") if name in table} | shown
        formats = {"cost": ",.10g", "logL": ".2f"} | dict.fromkeys(_CHANGE_COLUMNS, "+z.4f")
        text = formatted(pd.DataFrame(shown).assign(columns=sizes.changes()), formats, ".4f")
        by = "cost" if sizes.is_priced else f"number of {sizes.noun}s"
        return Summary(f"The best model by {by}", facts, {caption: text}, [*sizes.notes, self.verdict])


def checked_size_limits(size: int | None, at_most: Limits, is_priced: bool) -> dict[str, float]:
    limits = checked_limits("at_most", at_most, ["cost", "size"])
    if "cost" in limits and not is_priced:
        raise InputError("A limit on the cost needs prices=.")
    if size is not None:
        limits["size"] = min(check_count("size", size), limits.get("size", math.inf))
    return limits


def _dearest_within(sizes: Sizes, limits: dict[str, float]) -> float:
    scores = {"size": np.array([sizes.score(limit, "size") for limit in sizes.limits])}
    scores[sizes.limited] = np.array(sizes.limits)
    is_affordable = scores[sizes.limited] <= limits.get("cost", math.inf)
    advice = ""
    if sizes.is_priced and (scores["size"][is_affordable] > limits.get("size", math.inf)).any():
        advice = f"The search was by cost. For the best model within that size too, pass max_size={limits['size']:g}."
    try:
        is_allowed = within_limits(scores, np.ones(len(sizes.limits), dtype=bool), "at_most", limits)
    except InputError as error:
        raise InputError(f"{error} {advice}".strip()) from None
    if advice:
        warn(advice)
    return sizes.limits[np.flatnonzero(is_allowed)[-1]]


def _describe_proof(shortfall: float) -> str:
    if shortfall == 0:
        return "On the training rows it is proven the best for its cost."
    return f"It is not proven the best for its cost: another's logL could be higher by at most {shortfall:.3g}."


def _describe_models(table: pd.DataFrame, n_shown: int) -> str:
    n_proven = table["proven"].sum()
    if table["shortfall"].isna().all():
        proof = "a card is never proven the best"
    elif n_proven == len(table):
        proof = "each is proven the best for its cost"
    else:
        proof = f"{n_proven} are proven the best for their cost, and to_frame() says how far the others could be"
    return f"{len(table)}; {proof}" if n_shown == len(table) else f"{len(table)}, of which {n_shown} are shown; {proof}"


def _describe_full(sizes: Sizes) -> str:
    front = sizes.found.front
    method = "the MLE"
    if front.mle.schema.design.mending is not None:
        method = "mended"
    elif l2 := front.mle.provenance.options["l2"]:
        method = f"the tuned ridge (l2 = {l2}), since there is no MLE"
    scores = f"logL {front.mle_scores['logl']:.2f}, AUC {front.mle_scores['auc']:.4f}"
    if sizes.held_out:
        log_loss, auc = sizes.mean_scores(FULL)
        scores = f"held-out log loss {log_loss:.4f}, AUC {auc:.4f}"
    return f"{describe_size(front.mle_scores, 'column')}, {method}; {scores}"


def sizes_of(simplification: Simplification) -> Sizes:
    """What a Simplification holds, for the inner layers."""
    return simplification._sizes

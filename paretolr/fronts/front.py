"""Front: the models that no other beats on every objective."""

from collections.abc import Sequence
from pathlib import Path
from typing import overload

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from paretolr._display import Displayed, Summary
from paretolr._errors import InputError, check_count, warn
from paretolr._files import File, csv_text, shown_name, write_file
from paretolr._records import load_record, save_record
from paretolr.data.dataset import Dataset, observations_of
from paretolr.data.design.design import distinct_names
from paretolr.data.new_tables import TableLike
from paretolr.data.options import Names
from paretolr.fronts.from_coefficients import scored_models
from paretolr.fronts.indicators import Directions, Point, Points, as_fitness, fitness_and_corner, front_rows
from paretolr.fronts.merging import concatenated
from paretolr.fronts.record import FrontRecord
from paretolr.fronts.selection import Limits, default_rule, locate
from paretolr.fronts.summary import summary_of
from paretolr.fronts.thinning import best_subset
from paretolr.fronts.trade import trade_on
from paretolr.fronts.visited import visited_table
from paretolr.models.fitting.ridge import L2
from paretolr.models.model import Model, model_record
from paretolr.models.provenance import Provenance
from paretolr.objectives.catalogue import Objective


class Front(Displayed):
    """The models that no other beats on every objective, from `plr.explore`, `plr.simplify` or `from_coefficients`.

    They are in order of the first objective, best first.

    Parameters
    ----------
    record
        Private: the constructor is not for direct use.
    """

    def __init__(self, record: FrontRecord) -> None:
        self._record = record

    @classmethod
    def load(cls, path: File, data: Dataset | None = None) -> "Front":
        """Open a front that `save` wrote, in this release or an earlier one.

        Parameters
        ----------
        path : str, path or open file
            The JSON file. Loading it runs no code. With `data` it may also be the file of `to_csv`.
        data : Dataset, optional
            For a CSV file, the rows that its models are scored on, as in `from_coefficients`.

        Returns
        -------
        Front
        """
        try:
            return cls(load_record(path, {"front": FrontRecord}))
        except InputError:
            if not shown_name(path).lower().endswith(".csv"):
                raise
        if data is None:
            raise InputError("A CSV file holds only coefficients and scores. Give its Dataset too: load(path, data).")
        return cls.from_coefficients(data, path)

    @classmethod
    def from_coefficients(
        cls,
        data: Dataset,
        coef: ArrayLike | pd.DataFrame | File,
        *,
        objectives: Sequence[str | Objective] | None = None,
        l2: L2 = 0.0,
        method: str = "given",
    ) -> "Front":
        """Score anyone's models here, and keep those that no other beats.

        Parameters
        ----------
        data : Dataset
            The rows to score them on.
        coef : array-like, DataFrame or path
            A row for each model, in the table's own units. An array is in the order of `data.terms`. A table or a
            file, such as `to_csv` writes, is matched by name: ours or R's.
        objectives, l2
            As in `plr.explore`. An exported table's objectives are found from its scores.
        method : str, default "given"
            What found the models, for legends and tables.

        Returns
        -------
        Front
            The MLE is fitted as its `mle`, but is not added to the models.

        Examples
        --------
        >>> data = plr.load("diabetes", formula="glucose + mass")
        >>> plr.Front.from_coefficients(data, [[-7.5, 0.035, 0.076], [-9, 0.04, 0]]).auc.round(3).tolist()
        [0.811]
        """
        record = scored_models(observations_of(data), coef, objectives, l2).front(str(method))
        warn(*record.mle.notes)
        return cls(record)

    def save(self, path: File) -> Path:
        """Write versioned JSON that holds all that prediction needs, and no training rows.

        Parameters
        ----------
        path : str, path or open file
            The file. An earlier one is replaced only once the new one is whole.

        Returns
        -------
        Path
        """
        return save_record(path, "front", self._record)

    def to_csv(self, path: File) -> Path:
        """Write `to_frame()` with every digit.

        Parameters
        ----------
        path : str, path or open file
            The file.

        Returns
        -------
        Path
        """
        return write_file(path, csv_text(self.to_frame(), exponents=True))

    def __len__(self) -> int:
        return len(self._record.coef)

    @property
    def objectives(self) -> tuple[str, ...]:
        """The names of the scores that are traded."""
        return self._record.objectives

    @property
    def maximize(self) -> tuple[bool, ...]:
        """For each objective, whether larger is better."""
        return self._record.maximize

    @property
    def values(self) -> np.ndarray:
        """Models × objectives."""
        return self._record.values

    @property
    def logl(self) -> np.ndarray:
        """Each model's training log-likelihood, without any penalty."""
        return self._record.scores["logl"].copy()

    @property
    def auc(self) -> np.ndarray:
        """Each model's training AUC."""
        return self._record.scores["auc"].copy()

    @property
    def coef(self) -> pd.DataFrame:
        """Models × terms, in the table's own units."""
        return pd.DataFrame(self._record.coef, columns=self._record.mle.schema.index, copy=True)

    @property
    def mle(self) -> Model:
        """The maximum-likelihood model (penalised under `l2`) that the search set out from; or the full model."""
        return Model(self._record.alone(self._record.mle))

    @property
    def method(self) -> str:
        """The search that found the front."""
        return self.provenance.method

    @property
    def provenance(self) -> Provenance:
        """How the front was made: method, options, seed, versions and the data's fingerprint."""
        return self._record.provenance

    @property
    def n_evals(self) -> int:
        """The evaluations that the search spent; 0 for models that were given."""
        return self._record.n_evals

    @property
    def seconds(self) -> float:
        """The search's wall time."""
        return self._record.seconds

    @property
    def cut_short(self) -> bool:
        """Whether Ctrl-C or `time_limit` stopped the search."""
        return self._record.stopped_by is not None

    @property
    def history(self) -> pd.DataFrame:
        """The front at stages of the search: evals, seconds and the objectives. Empty without `history=True`."""
        stages = []
        for stage in self._record.history:
            cost = np.tile([stage.evals, stage.seconds], (len(stage.values), 1))
            stages.append(np.column_stack([cost, stage.values]))
        rows = np.concatenate(stages) if stages else None
        names = distinct_names(["evals", "seconds", *self.objectives])
        return pd.DataFrame(rows, columns=names).astype({"evals": int})

    @property
    def visited(self) -> pd.DataFrame:
        """Every model scored, in order: generation, a sweep's sigma, the columns of `to_frame`, and on_front.

        Generation 0 has the models that were not paid for: the MLE, unless the search scored it, and any `start`.
        Empty without `history="all"`.
        """
        return visited_table(self._record)

    def to_frame(self) -> pd.DataFrame:
        """A row for each model.

        Returns
        -------
        DataFrame
            logl, auc, any other objective, then the coefficients. A term named like a score is put in backticks.
        """
        scores = self._record.scores
        names = distinct_names([*scores, *self._record.mle.schema.names])
        return pd.DataFrame(np.column_stack([*scores.values(), self._record.coef]), columns=names)

    def select(
        self,
        rule: str | int | None = None,
        *,
        max_loss: float | None = None,
        at_most: Limits = None,
        at_least: Limits = None,
    ) -> Model:
        """One model of the front.

        Parameters
        ----------
        rule : str or int, optional
            "mle", "knee" (the default), the best on a score such as "auc", or a row number.
        max_loss : float, optional
            Admit only models whose logL is within this much of the MLE's. The default rule is then "auc"; or if
            an objective reads columns, as a gap does, the one that the front's gain is in.
        at_most, at_least : mapping, optional
            Admit only models that meet these limits on any scores, as in {gap.name: 0.02}. The default rule is then
            "logl". If no model does, the error gives the nearest.

        Returns
        -------
        Model
            With a warning if it has lost much of the MLE's likelihood; `Model.recalibrate` repairs that.

        Examples
        --------
        >>> front = plr.explore(plr.load("uis"), effort=0.1)
        >>> model = front.select(max_loss=1)
        >>> model.auc > front.mle.auc and model.logl >= front.mle.logl - 1
        True
        """
        has_limits = at_most is not None or at_least is not None
        if isinstance(rule, str) and rule == "mle" and max_loss is None and not has_limits:
            return self.mle
        if rule is None:
            rule = default_rule(self._record, max_loss, has_limits)
        row = locate(self._record, rule, max_loss, at_most, at_least)
        record = self._record.model(row, "knee" if rule == "knee" else "model")
        if record.caution:
            warn(record.caution)
        return Model(self._record.alone(record))

    def locate(
        self,
        rule: str | int | None = None,
        *,
        max_loss: float | None = None,
        at_most: Limits = None,
        at_least: Limits = None,
    ) -> int:
        """The row number of the model that `select` gives.

        Parameters
        ----------
        rule, max_loss, at_most, at_least
            As in `select`.

        Returns
        -------
        int
            For "mle", the row of the best logL.
        """
        return locate(self._record, rule, max_loss, at_most, at_least)

    def trade(
        self,
        data: TableLike,
        chosen: Model | str | int | None = None,
        *,
        by: Names | None = None,
        threshold: float | None = None,
    ) -> pd.DataFrame:
        """What a chosen model does to each group, beside the MLE. `plr.plot.trade` draws it. For two classes.

        Parameters
        ----------
        data : Dataset, DataFrame or path
            Rows with the outcome and the groups: best a test table.
        chosen : Model, str or int, optional
            A model, or a rule of `select`; by default the knee.
        by : str or list of str, optional
            The groups' columns; by default those of the last objective that reads any.
        threshold : float, optional
            The risk from which a case is flagged; by default an objective's own, or else the training event rate.

        Returns
        -------
        DataFrame
            A row for each `group` and `model`, and last for all cases: `cases`, `events`, the share `flagged`,
            `sensitivity`, `event_rate`, `mean_risk` and `net_benefit`.

        Examples
        --------
        >>> data = plr.load("uis")
        >>> front = plr.explore(data, objectives=["logl", "selection_gap:site:0.25"], effort=0.1)
        >>> front.trade(data)[["group", "model"]].values.tolist()[:2]
        [['A', 'MLE'], ['A', 'chosen']]
        """
        if isinstance(data, Model):
            raise InputError("The table comes first, and then the model: front.trade(data, model).")
        model = chosen if isinstance(chosen, Model) else self.select(chosen)
        return trade_on(self._record, model_record(model), data, by, threshold)

    def thin(self, n: int, reference: Point | None = None, *, keep_ends: bool = False) -> "Front":
        """The few models that keep the most hypervolume.

        Parameters
        ----------
        n : int
            How many.
        reference : array-like, Series or mapping, optional
            The hypervolume's reference point; by default `plr.reference_point`.
        keep_ends : bool, default False
            Whether the best model on each objective must be among them.

        Returns
        -------
        Front
        """
        fitness, corner = fitness_and_corner(self, reference, None)
        rows = best_subset(fitness, check_count("n", n), corner, keep_ends)
        return Front(self._record.taking(rows))

    def summary(self) -> Summary:
        """The search, the gain, and the front's ends and knee.

        Returns
        -------
        Summary
            Prints as text, and shows as a table in Jupyter.
        """
        return summary_of(self._record)


def front_record(front: Front) -> FrontRecord:
    """What a Front holds, for the inner layers."""
    return front._record


@overload
def merge(*fronts: Front, maximize: Directions = None) -> Front: ...
@overload
def merge(*fronts: Points, maximize: Directions = None) -> Front | np.ndarray: ...
def merge(*fronts: Points, maximize: Directions = None) -> Front | np.ndarray:
    """The non-dominated set of several fronts.

    Parameters
    ----------
    *fronts : Front, table or array-like
        Fronts of one Dataset, or points × objectives. Labelled objectives are matched by label.
    maximize
        As in `hypervolume`.

    Returns
    -------
    Front or ndarray
        A Front if all are Fronts.

    Examples
    --------
    >>> plr.merge([[1, 2]], [[2, 1], [1, 1]]).tolist()
    [[2.0, 1.0], [1.0, 2.0]]
    """
    if not fronts:
        raise InputError("merge needs at least one front.")
    fitness, signs = as_fitness(fronts, maximize)
    pooled = np.concatenate(fitness)
    rows = front_rows(pooled)
    records = [front._record for front in fronts if isinstance(front, Front)]
    if len(records) < len(fronts):
        return pooled[rows] * signs
    return Front(concatenated(records).taking(rows))

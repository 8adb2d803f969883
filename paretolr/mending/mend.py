"""mend: reshape a Dataset's columns so that a logistic model fits them."""

import dataclasses
import functools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from paretolr._errors import InputError, checks_options, warn
from paretolr._runtime import one_thread
from paretolr.data.checks.leaks import find_leaks
from paretolr.data.checks.missing_codes import sure_codes
from paretolr.data.dataset import Dataset, observations_of
from paretolr.data.directions import directed, lone_numbers
from paretolr.data.observations import Observations
from paretolr.data.tables.cells import exact_label
from paretolr.mending.drafts import Drafts
from paretolr.mending.finishing import finished
from paretolr.models.fitting.newton import ascend
from paretolr.objectives.sample import Sample

_CLEARLY_REVERSED = 3  # standard errors of a straight slope


@checks_options
def mend(
    data: Dataset,
    *,
    curves: bool = True,
    rising: str | Sequence[str] = (),
    falling: str | Sequence[str] = (),
    interactions: bool = False,
) -> Dataset:
    """Reshape each numeric column as the data suggest, and choose how far every term is shrunk.

    A column stays straight unless there is evidence, and otherwise bends at a few round values. Missing codes and
    spikes get effects of their own. A column that a formula transforms, or uses in an interaction, is left as it was
    written.

    Parameters
    ----------
    data : Dataset
        With two classes.
    curves : bool, default True
        False keeps one term for each column, on a log scale or capped where that helps.
    rising, falling : str or list of str, optional
        Numeric columns with which the risk may only rise, or only fall. Their gaps stay free, and so does a
        plain missing code such as 999, with a warning. The Dataset's own directions hold too.
    interactions : bool, default False
        Also add up to six products of two columns, each on strong evidence. Rising and falling columns are in none.

    Returns
    -------
    Dataset
        Its summary says what was done to each column. Its models predict on the raw table. They have intervals for
        risks and odds ratios, but no p-values. `validate` mends again in every training fold.

    Examples
    --------
    >>> data = plr.load("page_blocks")
    >>> round(plr.fit(data).auc, 2), round(plr.fit(plr.mend(data)).auc, 2)
    (0.94, 0.99)
    """
    observations = observations_of(data)
    check_two_classes(observations, "mend")
    for name, value in (("curves", curves), ("interactions", interactions)):
        if not isinstance(value, bool | np.bool_):
            raise InputError(f"{name} must be True or False; got {value!r}.")
    observations = directed(unmended(observations), rising, falling)
    # Mending makes the most of a column that gives the outcome away, and so hides the separation that would warn of it.
    leaks = [concern.message for concern in find_leaks(observations)]
    with one_thread():
        mended = observations.with_step(Mend(bool(curves), bool(interactions)))
        notes = [*leaks, *_notes_on_directions(observations, mended)]
    warn(*notes)
    return Dataset(dataclasses.replace(mended, notes=tuple(dict.fromkeys([*mended.notes, *notes]))))


def check_two_classes(observations: Observations, function: str) -> None:
    if not observations.is_binary:
        raise InputError(
            f"{function} needs an outcome with two classes; {observations.schema.outcome.name!r} has "
            f"{len(observations.schema.outcome.classes)}. Name one as the event with positive=."
        )


def unmended(observations: Observations) -> Observations:
    """With the terms that the user gave. Any directions stay."""
    steps = tuple(step for step in observations.steps if not isinstance(step, Mend))
    if steps == observations.steps:
        return observations
    return observations.relearned(observations.weights, steps)


def _notes_on_directions(given: Observations, mended: Observations) -> list[str]:
    """Where the data contradict a direction, the user may have mixed the two up."""
    contradicted = contradicted_directions(given, _CLEARLY_REVERSED)
    notes = []
    for name, direction in given.directions.items():
        if name not in mended.schema.design.used_columns:
            verb = "rise" if direction > 0 else "fall"
            notes.append(f"In these rows the risk does not {verb} with {name!r}, so the model leaves it out.")
        elif name in contradicted:
            notes.append(contradicted[name])
    for name, column in given.columns(given.directions).items():
        notes += _notes_on_codes(name, column[~np.isnan(column)])
    return notes


def _notes_on_codes(name: str, values: np.ndarray) -> list[str]:
    """Whether a value of a directed column is a code is a guess, which decides if the direction holds for it."""
    free = sure_codes(values, is_directed=True)
    notes = []
    for code in sure_codes(values):
        found = f"{name!r} holds {exact_label(code)}, far from its other values."
        if code in free:
            notes.append(f"{found} That was taken for a missing code, whose risk need not follow the direction.")
        else:
            notes.append(f"{found} It follows the direction; if it is a missing code, declare it with missing=.")
    return notes


def contradicted_directions(given: Observations, standard_errors: float) -> dict[str, str]:
    """A sentence for each column whose straight slope goes the wrong way by so many standard errors."""
    if not given.directions:
        return {}
    end = ascend(Sample.of(given, l2=1.0).unbounded()).end
    z = end.theta / np.sqrt(np.diag(end.covariance))
    places = lone_numbers(given)
    sentences = {}
    for name, direction in given.directions.items():
        if name in places and direction * z[places[name]] < -standard_errors:
            verb, other = ("rise", "falls") if direction > 0 else ("fall", "rises")
            sentences[name] = f"The risk may only {verb} with {name!r}, but in these rows it {other} on the whole."
    return sentences


@dataclass(frozen=True)
class Mend:
    """The step that `mend` adds to a Dataset's making. It keeps the observations' directions."""

    curves: bool
    interactions: bool = False

    def __call__(self, observations: Observations) -> Observations:
        return finished(observations, Drafts(observations).of(self.curves, self.interactions))


def mended_in_each_way(observations: Observations, steps: Sequence[Mend]) -> list[Observations]:
    """For scoring a fold: the terms and priors that each step gives, without the account of each column.

    The steps share their work.
    """
    drafts = Drafts(observations)
    finish = functools.cache(functools.partial(finished, observations, with_account=False))
    results = []
    for step in steps:
        mended = finish(drafts.of(step.curves, step.interactions))
        results.append(dataclasses.replace(mended, steps=(*observations.steps, step)))
    return results

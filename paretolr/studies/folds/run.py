"""Running the folds: each learns named models from its training rows, and scores them on its test rows."""

import dataclasses
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from paretolr.models.prediction import scores_on
from paretolr.objectives.catalogue import AUC, LOGL, Objective
from paretolr.studies.folds.record import Family, FoldRecord
from paretolr.studies.folds.splits import Splits
from paretolr.studies.running.checkpoints import KeptRuns
from paretolr.studies.running.identity import Identity
from paretolr.studies.running.runner import Runner

Families = dict[int, tuple[Family, ...]]  # by fold


@dataclass(frozen=True, eq=False)
class Study:
    """A way to make models, whose finished folds are kept in a folder of its `name`."""

    name: str
    identity: Identity  # all that the models depend on, besides the data and the folds
    learn: Callable[..., list[Family]]  # from the training Observations. It never sees the others.
    seeds: Sequence[int] = ()  # if there are any, `learn` also gets its fold's as `seed`
    objectives: Sequence[Objective] = (LOGL, AUC)


def run_folds(runner: Runner, splits: Splits, studies: Sequence[Study]) -> list[Families]:
    """Each study's models in the distinct folds. The studies share a fold's training rows, and so any mending."""
    names = [str(fold) for fold in splits.distinct]
    shared = {"data": splits.observations.fingerprint, "folds": splits.digest} if runner.out is not None else {}
    results = {own.name: KeptRuns(runner.out, own.name, shared | own.identity, names, FoldRecord) for own in studies}

    jobs = {}
    for name in names:
        unfinished = [study for study in studies if name not in results[study.name].by_name]
        if unfinished:
            jobs[name] = (int(name), unfinished)

    def keep(name: str, by_study: dict[str, FoldRecord]) -> None:
        for study, record in by_study.items():
            results[study].keep(name, record)

    runner.run(" and ".join(results), _run_fold, splits, jobs, keep)
    return [{int(name): own.by_name[name].families for name in names} for own in results.values()]


def _run_fold(splits: Splits, fold: int, studies: Sequence[Study]) -> dict[str, FoldRecord]:
    training = splits.training(fold)
    records = {}
    for study in studies:
        families = study.learn(training, seed=study.seeds[fold]) if study.seeds else study.learn(training)
        records[study.name] = FoldRecord(tuple(_scored(family, splits, fold, study) for family in families))
    return records


def _scored(family: Family, splits: Splits, fold: int, study: Study) -> Family:
    assert family.design is not None
    test = splits.test(fold, family.design)
    models = {}
    for name, model in family.models.items():
        scores = scores_on(test, model.log_odds(test), study.objectives)
        models[name] = dataclasses.replace(model, test=np.array(scores))
    return Family(family.design, models)

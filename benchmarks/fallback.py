"""What a report should choose where its folds cannot tell the candidates apart, on small samples of the panel."""

import pandas as pd
from joblib import Parallel, delayed
from sklearn.model_selection import train_test_split

import paretolr as plr
from benchmarks import panel
from benchmarks.common import quiet, show
from benchmarks.mending import MODELS, formula_with_levels, held_out
from paretolr.data.dataset import observations_of
from paretolr.models.fitting.maximum import maximize_or_penalize
from paretolr.studies.validating.choice_rules import winner
from paretolr.studies.validating.validation import cross_validation_of, with_fallback

SIZES = (150, 300, 500)
SEEDS = (3, 4, 5)  # the rule was chosen on 0, 1 and 2
LEAST_TEST_ROWS = 100


def one_sample(name, rows, seed):
    """How each rule's model does on the rest of the table, against the simplest that the folds allow."""
    quiet()
    table = panel.table(name).dropna()
    train, test = train_test_split(table, train_size=rows, stratify=table["y"], random_state=seed)
    data = plr.Dataset.from_frame(train, "y", formula=formula_with_levels(table))
    l2 = "tuned" if maximize_or_penalize(observations_of(data), 0).sample.penalty else 0
    # The front's end is no candidate here, so its search is cut short.
    check = plr.validate(data, seed=seed, rivals=True, l2=l2, method="nsga2", max_evals=20, repeats=2)
    choices = {"the report's": winner(cross_validation_of(with_fallback(check))), "always mended": "mended"}
    fits = MODELS | {"recalibrated end": plr.fit}
    loss, auc = held_out(fits[winner(cross_validation_of(check))](data), test)
    changes = []
    for rule, choice in choices.items():
        own_loss, own_auc = held_out(fits[choice](data), test)
        changes.append((rule, name, rows, own_auc - auc, 100 * (own_loss / loss - 1)))
    return changes


if __name__ == "__main__":
    sizes = {name: len(panel.table(name).dropna()) - LEAST_TEST_ROWS for name in panel.NAMES}
    samples = [(name, rows, seed) for name in sizes for rows in SIZES if rows <= sizes[name] for seed in SEEDS]
    found = Parallel(-1)(delayed(one_sample)(*sample) for sample in samples)
    changes = pd.DataFrame([row for rows in found for row in rows], columns=["rule", "table", "rows", "AUC", "loss, %"])
    show(changes.groupby(["rule", "rows"])[["AUC", "loss, %"]].mean().reset_index(), 4)
    by_table = changes.groupby(["rule", "table"])[["AUC", "loss, %"]].mean()
    show(by_table.groupby("rule").agg(["mean", "sem"]).reset_index(), 4)
    show((by_table > 0).groupby("rule").sum().add_suffix(": tables where it rose").reset_index())

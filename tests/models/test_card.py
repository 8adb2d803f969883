import json

import numpy as np
import pandas as pd
import pytest

import paretolr as plr
from tests.engines import AVAILABLE, ENGINES, by_hand
from tests.helpers import clinic, simulated

NEW = clinic(1, 200)


@pytest.fixture(scope="module")
def card(cards):
    return cards.select(10)


def with_slopes(model, slopes, folder):
    path = model.save(folder / "card.json")
    stored = json.loads(path.read_text("utf-8"))
    path.write_text(json.dumps(stored | {"coef": [0, *slopes]}), "utf-8")
    return plr.Model.load(path)


def test_no_risk_is_printed_as_certain(cards, tmp_path):
    text = str(with_slopes(cards.select(2), [-7, 7], tmp_path))
    assert "<0.1%" in text and ">99.9%" in text


def test_only_totals_that_its_points_add_up_to_are_listed(cards, tmp_path):
    assert with_slopes(cards.select(2), [-0.2, 0.5], tmp_path).risk_by_total()["total"].tolist() == [-2, 0, 3, 5]


def test_slopes_that_are_no_whole_points_are_refused(cards, tmp_path):
    with pytest.raises(plr.InputError, match="no longer in proportion"):
        with_slopes(cards.select(2), [0.1, 0.6], tmp_path).card()


def test_it_states_its_rule_for_gaps(card):
    assert "A missing value gets no points, unless it has a band." in str(card)


def test_without_imputing_it_says_that_a_gap_gets_no_risk():
    card = plr.simplify(plr.Dataset.from_arrays(*simulated(0)), points=True, max_size=1, folds=None).select(1)
    assert "A case with a missing value gets no risk." in str(card)


def test_it_names_a_value_that_means_missing(clinic_table):
    data = plr.Dataset.from_frame(clinic_table, "y", impute=True, missing={"age": [999]})
    card = plr.simplify(data, points=True, keep="age", max_size=1, folds=None).select(1)
    assert "In age, '999' means missing." in " ".join(str(card).split())


def test_an_unseen_level_is_refused(card):
    with pytest.raises(plr.InputError, match="ward"):
        card.predict_proba(NEW.assign(ward="Z"))


@pytest.mark.parametrize("engine", ENGINES)
def test_exported_code_gives_its_risks(card, engine):
    if not AVAILABLE.get(engine, True):
        pytest.skip(f"{engine} is not available")
    np.testing.assert_allclose(ENGINES[engine](card, NEW[card.columns]), card.predict_proba(NEW), rtol=1e-12)


def test_its_lookup_table_gives_its_risks(card):
    np.testing.assert_allclose(by_hand(card.lookup(), NEW[:40]), card.predict_proba(NEW[:40]), rtol=1e-10)


def test_a_saved_card_loads_as_the_same_card(card, tmp_path):
    pd.testing.assert_frame_equal(plr.Model.load(card.save(tmp_path / "card.json")).card(), card.card())


@pytest.mark.parametrize("method", ["intercept", "slope", "monotone"])
def test_a_recalibrated_card_lists_its_new_risks(card, method):
    recalibrated = card.recalibrate(NEW, method)
    listed = recalibrated.risk_by_total()["risk"].to_numpy()
    assert np.abs(recalibrated.predict_proba(NEW)[:, None] - listed).min(axis=1).max() < 1e-9


def test_another_model_is_no_card(simplified):
    with pytest.raises(plr.InputError, match="not a card"):
        simplified.select(2).card()

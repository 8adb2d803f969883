import numpy as np
import pytest

import paretolr as plr
from tests.browser import needs_chromium, opened, rows_of
from tests.helpers import simulated


@pytest.mark.parametrize("measure", ["auc", "log_loss"])
class TestScores:
    def test_each_size_is_at_its_held_out_score(self, simplified, draw, measure):
        ax = draw(plr.plot.sizes, simplified, measure=measure)
        np.testing.assert_allclose(ax.lines[1].get_xdata(), simplified.to_frame()[f"held_out_{measure}"])

    def test_a_bar_is_the_interval_of_the_change_from_the_full_model(self, simplified, draw, lines, measure):
        ax = draw(plr.plot.sizes, simplified, measure=measure)
        ends = np.array(ax.collections[0].get_segments())[:, :, 0] - lines(ax)["Full model"][0, 0]
        expected = simplified.to_frame()[[f"{measure}_change_lower", f"{measure}_change_upper"]]
        np.testing.assert_allclose(ends, expected, atol=1e-12)


def test_columns_are_named_as_they_enter(simplified, draw):
    labels = [label.get_text().split() for label in draw(plr.plot.sizes, simplified).get_yticklabels()]
    assert labels[:2] == [["+glucose", "1"], ["+mass", "2"]]


def test_the_recommended_size_is_ringed(simplified, draw, lines):
    assert lines(draw(plr.plot.sizes, simplified))["Recommended"][0, 1] == simplified.recommended_size - 1


def test_on_noise_none_is_ringed(draw, lines):
    small = plr.simplify(plr.Dataset.from_arrays(*simulated(0, 100, [0] * 100)), max_size=1, folds=3)
    assert "Recommended" not in lines(draw(plr.plot.sizes, small))


def test_without_folds_the_training_log_loss_is_shown(diabetes, draw):
    small = plr.simplify(diabetes, max_size=2, folds=None)
    ax = draw(plr.plot.sizes, small, measure="log_loss")
    np.testing.assert_allclose(ax.lines[1].get_xdata(), -small.to_frame()["train_logl"] / 768)


class TestItsFront:
    def test_the_full_model_is_a_line(self, simplified, draw, lines):
        assert lines(draw(plr.plot.front, simplified.front))["Full model"][0, 1] == simplified.front.mle.logl

    def test_a_selected_card_is_marked(self, cards, draw, lines):
        card = cards.select(4)
        assert lines(draw(plr.plot.front, cards.front, chosen=card))["Chosen model"].tolist() == [[4, card.logl]]

    def test_a_model_of_another_front_is_refused(self, cards, simplified, draw):
        with pytest.raises(plr.InputError, match="not one of this front's"):
            draw(plr.plot.front, simplified.front, chosen=cards.select(1))

    def test_it_has_no_paths_of_coefficients(self, simplified, draw):
        with pytest.raises(plr.InputError, match="different terms"):
            draw(plr.plot.coefficients, simplified.front)


@pytest.fixture(scope="module")
def seen(cards, clinic_table, tmp_path_factory):
    """Open on a card, and go down to the front of columns and to its first model."""
    data = plr.Dataset.from_frame(clinic_table, "y", impute=True)
    fronts = [cards.front, plr.simplify(data, keep=["dose", "idle"], folds=None).front]
    path = plr.plot.explorer(fronts, data, chosen=cards.select(5)).save(tmp_path_factory.mktemp("page") / "a.html")
    with opened(path) as page:
        page.wait_for_selector("body[data-ready]")
        seen = {"card": rows_of(page, "#points"), "rows": page.inner_text("#curve-rows")}
        page.keyboard.press("ArrowDown")
        page.keyboard.press("Home")
        return seen | {"columns": page.inner_text("#columns"), "terms": rows_of(page, "#coefficients")}


@needs_chromium
class TestInTheExplorer:
    def test_a_card_is_shown_with_its_bands_and_one_to_tick_for_each_gap(self, seen, cards):
        expected = []
        for _, bands in cards.select(5).bands().groupby("column", sort=False):
            expected += bands[["band", "points"]].to_numpy().tolist()
            if "missing" not in set(bands["band"]):
                expected.append(["missing", 0])
        assert [[band.strip(), int(points)] for _, band, points in seen["card"]] == expected

    def test_a_point_shows_its_columns(self, seen):
        assert seen["columns"] == "It uses dose, idle."

    def test_a_point_shows_only_its_own_terms(self, seen):
        assert [row[0] for row in seen["terms"]][1:] == ["dose", "idle"]

    def test_the_training_rows_are_known_under_a_cards_terms(self, seen):
        assert seen["rows"] == "The curves are on the training rows."

"""The rules in mending/candidates.py, each from both sides."""

import numpy as np
import pytest

from paretolr.data.design.distribution import Distribution
from paretolr.mending.candidates import apart_from, plain, rounded, special_values
from paretolr.mending.candidates import candidates as shapes_with
from paretolr.mending.shapes import SpecialValues

PERCENTS = np.arange(101.0)  # its middle 98% spans 98
SIGNED = np.arange(-500.0, 501) / 10  # its quartiles are 50 apart, so a robust standard deviation is 37
SCORE = np.repeat(np.arange(4.0), 10)
SKEWED = np.exp(np.linspace(0, 4, 1001))  # its log has quartiles 1 and 3, so fences at 2 ± 5.9


def column(*parts, weight=1.0):
    values = np.hstack(parts).astype(float)
    return Distribution(values, np.full(len(values), weight))


def candidates(name, known):
    return shapes_with(name, known, special_values(known))


def of_kind(kind, *parts, **options):
    return [special for special in special_values(column(*parts, **options)) if special.kind == kind]


def codes(*parts, **options):
    return [special.codes for special in of_kind("code", *parts, **options)]


@pytest.mark.parametrize(("value", "expected"), [(114, []), (115, [(115,)]), (-14, []), (-15, [(-15,)])])
def test_a_code_lies_15_percent_of_the_range_from_the_rest(value, expected):
    assert codes(PERCENTS, [value] * 3) == expected


@pytest.mark.parametrize(("value", "expected"), [(5.5, []), (5.6, [(5.6,)])])
def test_among_few_values_a_code_lies_more_than_two_and_a_half_steps_away(value, expected):
    assert codes(SCORE, [value] * 3) == expected


@pytest.mark.parametrize("weight", [1.0, 0.125])
@pytest.mark.parametrize(("repeats", "expected"), [(2, []), (3, [(150,)])])
def test_a_code_is_repeated_three_times(repeats, expected, weight):
    assert codes(PERCENTS, [150] * repeats, weight=weight) == expected


def test_a_row_that_weighs_three_cases_is_three_repeats():
    assert codes(PERCENTS, 150, weight=3.0) == [(150,)]


def test_a_lone_999_is_a_code():
    assert codes(PERCENTS, 999) == [(999,)]


@pytest.mark.parametrize(
    ("values", "expected"),
    [([996, 997, 998, 999], [(996, 997, 998, 999)]), ([995, 996, 997, 998, 999], []), ([500, 998, 999], [(998, 999)])],
)
def test_up_to_four_neighbouring_codes_go_together(values, expected):
    assert codes(PERCENTS, values) == expected


def test_neighbouring_values_that_look_like_measurements_are_no_codes():
    assert codes(PERCENTS, [500, 501, 502] * 3) == []


@pytest.mark.parametrize(("repeats", "expected"), [(59, [(99,)]), (60, [])])
def test_a_code_holds_under_60_percent_of_the_cases(repeats, expected):
    assert codes(SCORE, [99] * repeats) == expected


def test_codes_at_both_ends_are_tried_apart_and_together():
    assert codes(np.tile(PERCENTS, 3), -99, 999) == [(-99,), (999,), (-99, 999)]


@pytest.mark.parametrize(("values", "expected"), [([0, 9], []), ([0, 1, 9], [(9,)])])
def test_a_code_leaves_two_other_values(values, expected):
    assert codes(values * 10) == expected


def test_a_code_is_read_as_the_median_of_the_rest():
    assert of_kind("code", PERCENTS, [999] * 40)[0].stand_in == 50


@pytest.mark.parametrize("value", [0, 1, 51, 100])
@pytest.mark.parametrize(("further", "n_spikes"), [(2, 0), (3, 1)])
def test_a_spike_has_four_times_the_cases_of_its_neighbours(value, further, n_spikes):
    assert len(of_kind("spike", PERCENTS, [value] * further)) == n_spikes


@pytest.mark.parametrize(("busy", "n_spikes"), [(-4, 1), (-3, 0), (3, 0), (4, 1)])
def test_a_spikes_neighbours_are_three_values_on_each_side(busy, n_spikes):
    assert len(of_kind("spike", PERCENTS - 50, [0] * 3, busy)) == n_spikes


@pytest.mark.parametrize(("further", "n_spikes"), [(19, 0), (20, 1)])
def test_a_spike_holds_2_percent_of_the_cases(further, n_spikes):
    assert len(of_kind("spike", SIGNED, [0] * further)) == n_spikes


@pytest.mark.parametrize(("value", "stand_in"), [(0, 1), (51, 51), (100, 99)])
def test_a_spike_is_read_as_the_nearest_value_within_the_rest(value, stand_in):
    assert of_kind("spike", PERCENTS, [value] * 20) == [SpecialValues("spike", (value,), stand_in=stand_in)]


@pytest.mark.parametrize(("n_values", "n_spikes"), [(6, 0), (7, 1)])
def test_a_spike_needs_seven_values(n_values, n_spikes):
    assert len(of_kind("spike", np.arange(n_values), [2] * 20)) == n_spikes


def test_a_code_is_not_also_a_spike_or_a_far_value():
    assert [special.kind for special in special_values(column(PERCENTS, [999] * 20))] == ["code"]


@pytest.mark.parametrize(("value", "n_far"), [(146, 0), (151, 1), (-146, 0), (-151, 1)])
def test_a_far_value_lies_beyond_four_robust_standard_deviations(value, n_far):
    assert len(of_kind("far", SIGNED, value)) == n_far


@pytest.mark.parametrize(("log", "n_far"), [(7.8, 0), (8.1, 1), (-3.8, 0), (-4.1, 0)])
def test_a_skewed_column_is_fenced_on_a_log_scale(log, n_far):
    assert len(of_kind("far", SKEWED, np.exp(log))) == n_far


def test_a_zero_is_not_far_from_a_skewed_column():
    assert of_kind("far", SKEWED, 0) == []


@pytest.mark.parametrize(("upper_side", "n_far"), [(1.4, 1), (1.6, 0)])
def test_a_column_is_skewed_when_its_upper_side_is_half_as_long_again(upper_side, n_far):
    values = 60 + np.where(SIGNED > 0, upper_side * SIGNED, SIGNED)
    assert len(of_kind("far", values, 400)) == n_far


def test_a_spike_does_not_make_the_other_values_far():
    assert of_kind("far", SIGNED, [0] * 400, 140) == []


@pytest.mark.parametrize(("n_values", "n_far"), [(240, 1), (260, 0)])
def test_far_values_are_under_a_fifth_of_the_cases(n_values, n_far):
    assert len(of_kind("far", SIGNED, 1000 + np.arange(n_values))) == n_far


def test_far_values_are_cut_off_at_round_numbers_midway_each_end_apart():
    found = of_kind("far", SIGNED + 10, -561, -700, 742, 900)
    assert found == [SpecialValues("far", (), low=-300, stand_in=10), SpecialValues("far", (), high=400, stand_in=10)]


@pytest.mark.parametrize(("n_values", "factors"), [(4, []), (5, [100])])
def test_five_far_values_may_be_in_another_unit(n_values, factors):
    metres = 1.7 + SIGNED / 200
    assert [special.factor for special in of_kind("unit", metres, 170 + np.arange(n_values))] == factors


def test_values_in_another_unit_are_converted_and_kept():
    ordinary = apart_from(column(1, 2, 300), SpecialValues("unit", high=10, factor=100))
    assert ordinary.values.tolist() == [1, 2, 3]


def test_other_special_values_are_set_aside():
    assert apart_from(column(1, 2, 300), SpecialValues("far", high=10)).values.tolist() == [1, 2]


def shapes(*parts):
    """Each candidate without special values, as its formula term."""
    return [shape.expression() for shape in candidates("x", column(*parts)) if not shape.special]


def test_a_positive_column_is_tried_straight_capped_and_on_two_scales():
    assert shapes(np.arange(1000.0, 2001)) == [
        "clip(x, 900, 2100)",  # a tenth of the range beyond each end
        "clip(x, 1010, 1990)",
        "clip(x, 1050, 1950)",
        "log(clip(x, 900, 2100))",
        "sqrt(clip(x, 900, 2100))",
    ]


def test_a_log_is_offset_by_a_small_value_where_there_are_zeros():
    assert shapes(PERCENTS)[-2:] == ["log(clip(x, 0, 110) + 5)", "sqrt(clip(x, 0, 110))"]


def test_a_signed_column_is_tried_on_a_signed_log_of_its_typical_size():
    assert shapes(np.arange(-40.0, 41), [0] * 3)[-1] == "arcsinh(clip(x, -50, 50) / 20)"


@pytest.mark.parametrize(("n_values", "n_shapes"), [(6, 1), (7, 3)])
def test_other_scales_need_seven_values(n_values, n_shapes):
    assert len(shapes(np.arange(n_values))) == n_shapes


@pytest.mark.parametrize(("bottom", "top", "n_caps"), [(20, 20, 0), (20, 0, 2), (0, 20, 2)])
def test_a_cap_must_cut_into_the_values_at_one_end(bottom, top, n_caps):
    tried = candidates("x", column(PERCENTS, [0] * bottom, [100] * top))
    assert sum(shape.is_capped for shape in tried if not shape.special) == n_caps


@pytest.mark.parametrize(
    ("value", "within", "expected"), [(101.9, 0, 100), (102.9, 0, 103), (-101.9, 0, -100), (1234.5, 5, 1230)]
)
def test_rounding_keeps_the_fewest_digits_within_the_distance(value, within, expected):
    assert rounded(value, within) == expected


@pytest.mark.parametrize(("value", "expected"), [(60.24, 60), (60.26, 60.3), (2.004, 2), (2.014, 2.01)])
def test_a_value_is_rounded_within_a_200th_of_itself_and_of_the_quartiles_distance(value, expected):
    assert plain(value, column(PERCENTS)) == expected


@pytest.mark.parametrize("unit", [1e-3, 1e3])
@pytest.mark.parametrize(
    "values",
    [
        np.r_[np.repeat([0, 1, 2, 3], 10), [5.6] * 3],
        np.r_[1.73 + SIGNED / 210, 173.3 + np.arange(6)],
        np.r_[SKEWED * 1.37, [0] * 100],
        SIGNED**3 / 777,
        SKEWED * 6.83,
    ],
)
def test_the_candidates_do_not_depend_on_the_unit(values, unit):
    def numbers(unit):
        rows = []
        for shape in candidates("x", column(values * unit)):
            special = shape.special or SpecialValues("code")
            in_unit = [shape.low, shape.high, shape.offset, special.low, special.high, special.stand_in]
            rows.append([*np.divide(in_unit, unit), special.factor])
        return rows

    np.testing.assert_allclose(numbers(unit), numbers(1))


def test_neighbouring_codes_count_together_towards_their_share():
    assert codes(SCORE, [98, 99] * 30) == []


def test_a_long_code_may_fill_most_of_its_column():
    assert codes(SCORE, [998, 999] * 90) == [(998, 999)]


def test_codes_at_both_ends_go_together_only_if_two_values_are_left():
    assert (-99, 999) not in codes([-99, 999], [0] * 500)


def test_far_values_are_tried_if_any_of_them_is_no_code():
    assert len(of_kind("far", SIGNED, 400, 999)) == 1


@pytest.mark.parametrize(("far", "cut"), [(610, 300), (230, 100)])
def test_the_cut_is_the_roundest_number_in_the_middle_half_of_the_gap(far, cut):
    assert of_kind("far", SIGNED, far)[0].high == cut


@pytest.mark.parametrize(("far", "n_far"), [(214, 0), (216, 1)])
def test_far_values_lie_across_a_gap_of_half_the_others_range(far, n_far):
    assert len(of_kind("far", SIGNED, 127, far)) == n_far


def test_zeros_are_in_no_other_unit():
    assert of_kind("unit", SIGNED + 1000, [0] * 5, 5000) == []


@pytest.mark.parametrize(("size", "factor"), [(109, 100), (115, 110)])
def test_a_units_factor_is_rounded_within_a_tenth(size, factor):
    assert of_kind("unit", 1 + SIGNED / 200, size + np.arange(-3, 3) / 10)[0].factor == factor


@pytest.mark.parametrize(("shift", "bounds"), [(0, (1000, 2200)), (37, (1000, 2200)), (60, (1100, 2300))])
def test_a_straight_effects_ends_are_rounded_within_half_their_margin(shift, bounds):
    straight = candidates("x", column(np.arange(1100, 2101) + shift))[0]
    assert (straight.low, straight.high) == bounds


def test_a_straight_effect_does_not_end_inside_the_values():
    straight = candidates("x", column(np.arange(1450, 1551)))[0]
    assert (straight.low, straight.high) == (1440, 1560)


@pytest.mark.parametrize(("start", "offset"), [(0, 0.5), (0.8, 1), (0.95, 1.4)])
def test_a_logs_offset_is_the_5th_percentile_of_the_positive_values_rounded_within_30_percent(start, offset):
    values = start + np.arange(1, 101) / 10
    tried = candidates("x", column(values, [0] * 50))
    assert next(shape for shape in tried if shape.scale == "log").offset == offset


@pytest.mark.parametrize(("least", "floor"), [(116, 100), (120, 110)])
def test_a_log_levels_off_a_tenth_below_the_least_value(least, floor):
    assert candidates("x", column(PERCENTS + least))[-1].low == floor


@pytest.mark.parametrize(("size", "divisor"), [(0.14, 0.1), (0.145, 0.14)])
def test_a_signed_logs_divisor_is_the_typical_size_apart_from_zeros(size, divisor):
    tried = candidates("x", column(np.arange(-40, 41) * size / 20, [0] * 200))
    assert next(shape for shape in tried if shape.scale == "asinh").offset == divisor


def test_a_skewed_column_of_small_values_is_fenced_on_a_log_scale_too():
    assert of_kind("far", SKEWED / 1000, np.exp(7.8) / 1000) == []


@pytest.mark.parametrize(("value", "n_spikes"), [(50, 0), (45, 0), (47, 1)])
def test_a_heap_on_a_round_number_is_no_spike(value, n_spikes):
    assert len(of_kind("spike", PERCENTS, [value] * 30)) == n_spikes


@pytest.mark.parametrize(("other_heap", "n_spikes"), [(9, 1), (10, 0)])
def test_a_spike_inside_the_range_has_four_times_the_cases_of_any_other_heap(other_heap, n_spikes):
    assert len(of_kind("spike", PERCENTS, [12] * 39, [36] * other_heap)) == n_spikes


def test_negative_codes_are_apart_from_a_column_that_is_never_negative_however_wide():
    assert codes(PERCENTS, [-7, -8, -9]) == [(-9, -8, -7)]


@pytest.mark.parametrize(("least", "n_units"), [(2.9, 0), (3.0, 1)])
def test_another_unit_begins_at_one_and_a_half_times_the_largest_value(least, n_units):
    assert len(of_kind("unit", 1.7 + SIGNED / 200, least + np.arange(5) / 10)) == n_units


@pytest.mark.parametrize(("n_strays", "n_units"), [(2, 1), (3, 0)])
def test_four_fifths_of_another_unit_lie_among_the_rest_once_converted(n_strays, n_units):
    far = np.r_[170 + np.arange(10 - n_strays), 900 + np.arange(n_strays)]
    assert len(of_kind("unit", 1.7 + SIGNED / 200, far)) == n_units


def test_another_unit_may_be_the_smaller():
    (unit,) = of_kind("unit", 170 + SIGNED / 2, 1.7 + np.arange(-3, 3) / 50)
    assert (unit.low, unit.factor) == (70, 0.01)


@pytest.mark.parametrize(("middle", "expected"), [([0], False), ([0, 1], True)])
def test_runs_of_codes_at_both_ends_go_together_only_if_two_values_are_left(middle, expected):
    ends = [-999, -998, -997, -996, 996, 997, 998, 999]
    assert (tuple(ends) in codes(ends, middle * 50)) == expected


@pytest.mark.parametrize(("repeats", "expected"), [(29, [(98, 99)]), (30, [])])
def test_short_codes_together_hold_under_60_percent(repeats, expected):
    assert codes([1, 2, 3, 4] * 10, [98, 99] * repeats) == expected


@pytest.mark.parametrize(("n_far", "expected"), [(1, [(150,)]), (2, [])])
@pytest.mark.parametrize("sign", [1, -1])
def test_the_gap_to_a_code_is_set_against_the_range_without_its_outer_hundredths(n_far, sign, expected):
    values = np.append(np.linspace(-10, 10, 148), [-1000] * n_far)
    found = codes(sign * values, [sign * 150] * 3)
    assert [tuple(sign * code for code in own) for own in found if own == (sign * 150,)] == expected

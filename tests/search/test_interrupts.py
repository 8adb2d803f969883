import signal

import pytest

import paretolr as plr
from tests.helpers import assert_reproducible


def pressing_ctrl_c(presses):
    def press(algorithm):
        if algorithm.n_gen == 5:
            for _ in range(presses):
                signal.raise_signal(signal.SIGINT)

    return plr.RMMEDA(callback=press)


@pytest.fixture(scope="module", params=[1, 2], ids=["once", "twice"])
def interrupted(request, diabetes):
    return plr.explore(diabetes, pressing_ctrl_c(request.param))


def test_ctrl_c_cuts_the_search_short(interrupted):
    assert interrupted.cut_short


def test_ctrl_c_stops_within_a_generation(interrupted):
    assert 500 <= interrupted.n_evals <= 600


def test_the_front_tells_of_ctrl_c(interrupted):
    assert "Ctrl-C" in str(interrupted)


def test_the_front_so_far_is_reproducible(diabetes, interrupted):
    assert_reproducible(interrupted, diabetes)


def test_pythons_handler_is_restored(interrupted):
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_the_users_own_handler_is_left_in_charge(small):
    previous = signal.signal(signal.SIGINT, lambda *_: None)
    try:
        front = plr.explore(small, pressing_ctrl_c(1), radius=1, max_evals=700)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert front.n_evals == 700

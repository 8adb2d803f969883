import pytest

import paretolr as plr


@pytest.mark.parametrize("algorithm", [plr.RMMEDA, plr.UMDA])
def test_a_misspelt_option_is_refused(algorithm):
    with pytest.raises(plr.InputError, match="Did you mean 'pop_size'"):
        algorithm(popsize=10)


@pytest.mark.parametrize("algorithm", [plr.RMMEDA, plr.UMDA])
def test_pymoos_options_are_passed_on(algorithm):
    assert algorithm(save_history=True).save_history

"""The documented limits, from both sides."""

import numpy as np
import pytest
import scipy.sparse

import paretolr as plr
from paretolr.data.tables.limits import check_cells, check_file_size, check_size


@pytest.mark.parametrize(
    ("check", "largest", "too_large", "message"),
    [
        (check_size, (1, 5_000), (1, 5_001), "5,001 terms; the limit is 5,000"),
        (check_size, (20_000_000, 1), (20_000_001, 1), "20,000,001 rows; the limit is 20,000,000"),
        (check_cells, (50_000, 10_000), (50_001, 10_000), "50,001 rows by 10,000 columns"),
        (check_file_size, (4_000_000_000,), (4_000_000_001,), "the limit of 4 GB"),
    ],
    ids=["terms", "rows", "cells", "bytes"],
)
def test_refusal_begins_just_beyond_the_limit(check, largest, too_large, message):
    check(*largest)
    with pytest.raises(plr.InputError, match=message):
        check(*too_large)


def test_the_memory_needed_is_stated():
    with pytest.raises(plr.InputError, match=r"need 8\.0 GB for one copy; the limit is 4 GB"):
        check_cells(1_000_000, 1_000)


def test_refusal_begins_just_beyond_twenty_classes():
    X = np.arange(420.0)[:, None] % 11
    plr.Dataset.from_arrays(X, np.arange(420) % 20)
    with pytest.raises(plr.InputError, match="21 distinct values"):
        plr.Dataset.from_arrays(X, np.arange(420) % 21)


def test_a_vast_sparse_matrix_is_refused_as_it_is():
    with pytest.raises(plr.InputError, match="the limit is"):
        plr.Dataset.from_arrays(scipy.sparse.coo_array((10**7, 4000)), [0, 1])

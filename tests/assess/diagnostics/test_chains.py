import numpy as np
import pytest
from pytest import approx

import assess
from assess.diagnostics.chains import autocorrelation, trace
from assess.diagnostics.mcmc import Posterior
from assess.diagnostics.sampling import OUTCOMES, ChainDraws


def chain(number, values):
    arrays = {
        "outcomes": np.ones((len(values), len(OUTCOMES))),
        "parameters": np.array(values, float)[:, None],
        "diverging": np.zeros(len(values), bool),
    }
    return ChainDraws(number, names=("q",), arrays=arrays)


def test_autocorrelation_as_worked_by_hand(bare):
    posterior = Posterior(bare, [chain(1, [1, 2, 3, 4]), ChainDraws(2), chain(3, [1, 3, 1, 3])])
    table = autocorrelation(posterior, "q", lags=2)
    assert list(table["chain"]) == [1, 1, 1, 3, 3, 3]
    assert list(table["autocorrelation"]) == approx([1, 0.25, -0.3, 1, -0.75, 0.5])
    assert list(trace(posterior, "q")["value"]) == [1, 2, 3, 4, 1, 3, 1, 3]
    assert autocorrelation(posterior, "ofl")["autocorrelation"].isna().all()
    with pytest.raises(assess.InputError, match="quantity to trace"):
        trace(posterior, "r")

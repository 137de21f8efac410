from dataclasses import replace

import numpy as np
import pytest

import assess
from assess.fitting.batch import Batch
from assess.gmacs.files import RunFiles
from assess.gmacs.outputs.reader import read_run
from assess.results.records import Source
from assess.results.run import Run
from assess.results.tables import make_table


@pytest.fixture(scope="session")
def base():
    return assess.fit("smbkc-2012/base")


@pytest.fixture(scope="session")
def small():
    """A least-squares model of 29 parameters, which refits in a few milliseconds."""
    return assess.fit("smbkc-2000/M99x3")


@pytest.fixture(scope="session")
def imported(samples):
    def read(name):
        paths = (samples / "gmacs" / name).iterdir()
        return read_run(RunFiles(name, {p.name: p.read_bytes() for p in paths if p.is_file()}))

    return read


@pytest.fixture
def bare():
    return Run("invented", "imported", "A stock", 2020)


@pytest.fixture
def with_index(bare):
    """A run with one index of the given standardized residuals."""

    def make(residuals, sigma=0.2, used=True, years=None):
        block = {
            "source": "survey",
            "year": 2000 + np.arange(len(residuals)) if years is None else years,
            "observed": 100 * np.exp(sigma * np.array(residuals)),
            "predicted": 100.0,
            "sigma": sigma,
            "residual": residuals,
            "used": used,
        }
        return replace(bare, index_fits=make_table("index_fits", [block]))

    return make


@pytest.fixture
def with_samples(bare):
    """A run with one source of compositions."""

    def make(observed, predicted, size, lengths=None, used=True, likelihood="multinomial"):
        rows, cells = np.shape(observed)
        by_sample = {"sample_size": size, "input_sample_size": size, "used": used}
        block = {
            "source": "sizes",
            "year": np.arange(rows).repeat(cells) + 2000,
            "bin": [f"bin {cell}" for cell in range(cells)] * rows,
            "size": np.tile(np.arange(cells) if lengths is None else lengths, rows),
            "observed": np.ravel(observed),
            "predicted": np.broadcast_to(predicted, (rows, cells)).ravel(),
        } | {name: np.broadcast_to(v, rows).repeat(cells) for name, v in by_sample.items()}
        return replace(
            bare,
            composition_fits=make_table("composition_fits", [block]),
            sources={"sizes": Source(label="Sizes", kind="composition", likelihood=likelihood)},
        )

    return make


class WatchedBatch(Batch):
    """Finishes tasks last first, as workers may; breaks the chosen ones; keeps each `partial`."""

    def __init__(self, breaks=lambda task: False):
        self.partials, self.totals, self.breaks = [], [], breaks
        super().__init__(on_progress=self._watch)

    def _watch(self, done, total):
        self.totals.append(total)
        if self.partial is not None:
            self.partials.append(self.partial)

    def _as_completed(self, tasks):
        for place, task in reversed(list(enumerate(tasks))):
            if self.breaks(task):
                yield place, task.failure("It broke down.")
            else:
                yield place, task.decode(task.content(self.cache))


@pytest.fixture
def watched():
    return WatchedBatch


@pytest.fixture(scope="session")
def revised(base):
    """The base scenario on data in which one pot survey is halved."""
    dataset = base.scenario.dataset
    pot = dataset["pot_survey"].copy()
    pot.loc[pot["year"] == 2010, "total_cpue"] /= 2
    edited = replace(dataset, tables={**dataset.tables, "pot_survey": pot})
    return assess.fit(base.scenario.with_data(edited))

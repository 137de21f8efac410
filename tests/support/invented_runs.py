"""Small Runs with chosen numbers, and a Page that shows them."""

import numpy as np

from assess.results.records import Conventions, Convergence, Quantity, ReferencePoints, Source
from assess.results.run import Run
from assess.results.tables import make_table
from layouts.components.display import Display, Shown, Style
from layouts.components.view import View
from layouts.pages.page import Page

YEARS = np.arange(1991, 2011)


def invented_run(status=1.5, ofl=100.0, *, b_msy=1000.0, confirmed=True, mmb=900.0, **more):
    """A run to 2010 whose projected MMB is `status` times `b_msy`."""
    years = YEARS[more.get("last_year", 2010) >= YEARS]
    projected = None if b_msy is None else status * b_msy
    fields = {
        "last_year": 2010,
        "conventions": Conventions(tonnes_per_unit=1.0 if confirmed else None),
        "convergence": Convergence(converged=True),
        "quantities": {"mmb": Quantity(label="Mature male biomass", is_biomass=True)},
        "series": make_table("series", [{"quantity": "mmb", "year": years, "value": mmb}]),
        "reference_points": ReferencePoints(
            year=2011, b_msy=b_msy, projected_mmb=projected, ofl=ofl, f_msy=0.2, f_ofl=0.2
        ),
    }
    return Run("invented", "fit", "Test crab", **fields | more)


def survey_run(observed, predicted, *, cv=0.2, sigma=None, label="Trawl survey"):
    observed, predicted = np.broadcast_arrays(np.array(observed, float), predicted)
    sigma = sigma or np.sqrt(np.log1p(np.square(cv)))
    fits = {
        "source": "index",
        "year": YEARS[-len(observed) :],
        "observed": observed,
        "predicted": predicted,
        "cv": cv,
        "sigma": sigma,
        "residual": np.log(observed / predicted) / sigma,
        "used": True,
    }
    sources = {"index": Source(label=label, kind="index", unit="t")}
    return invented_run(sources=sources, index_fits=make_table("index_fits", [fits]))


def composition_run(observed, predicted, sample_size=100):
    """A sample for each row of proportions, the last in 2010."""
    sizes = 100 + 10 * np.arange(len(observed[0]))
    samples = [
        {
            "source": "sizes",
            "year": year,
            "bin": [f"{size} mm" for size in sizes],
            "size": sizes,
            "observed": row,
            "predicted": predicted,
            "sample_size": sample_size,
            "used": True,
        }
        for year, row in zip(YEARS[-len(observed) :], observed, strict=True)
    ]
    sources = {"sizes": Source(label="Survey sizes", kind="composition")}
    return invented_run(sources=sources, composition_fits=make_table("composition_fits", samples))


def page_of(*runs, query="", failed=0):
    """The runs as "Model A", "Model B"..., with A in focus and `failed` more ticked in vain."""
    letters = [chr(ord("A") + place % 26) * (1 + place // 26) for place in range(len(runs))]
    shown = [
        Shown(run, f"Model {letter}", Style.numbered(place), f"test/{letter}")
        for place, (run, letter) in enumerate(zip(runs, letters, strict=True))
    ]
    ticked = [item.key for item in shown] + [f"failed/{place}" for place in range(failed)]
    view = View.parse(f"s={','.join(ticked)}&{query}")
    return Page(shown, Display(large=view.presenting), view, reference=shown[0])

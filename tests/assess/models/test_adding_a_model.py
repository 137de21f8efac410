"""A model of one stage, written as the manual says, with its settings as a list or a class."""

import pickle
import sys
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest
from casadi import SX, exp, vertcat

import assess
from assess.data.bundled import bundled_dataset
from assess.modelling import (
    Equations,
    Management,
    Model,
    Observations,
    Outlook,
    Parameter,
    Problem,
    Report,
    Series,
    YearAhead,
    natural_mortality_parameter,
    terminal_year,
)
from assess.modelling.scenario import Origin, Scenario
from assess.models.catalog import load_model
from assess.settings import HARVEST_RULE, Limits, Setting, Settings, harvest_setting, setting

INDEX = np.array([100.0, 200.0, 400.0, 200.0])
SETTINGS = [
    Setting("catchability", float, 1.0, "Catchability", "Of the survey.", limits=Limits(0.1, 5)),
    Setting("reach", float, 1.0, "Reach", "The share fished.", group=HARVEST_RULE, refit=False),
    Setting("prior", dict[str, str], "", "Prior", "Not used."),
]


class OneStageSettings(Settings):
    catchability: float = setting(1.0, "Catchability", "Of the survey.", ge=0.1, le=5)
    reach: float = harvest_setting(1.0, "Reach", "The share fished.")


def prepare(dataset, settings):
    years = range(2001, terminal_year(settings, 2003, 2004) + 1)
    index = Observations(
        "survey_index", "Survey", "index", "t", np.array(years), INDEX[: len(years)], cv=0.2
    )
    return Problem(
        structure=years,
        first_year=years[0],
        last_year=years[-1],
        year_range=(2003, 2004),
        parameters=[
            natural_mortality_parameter(settings),
            Parameter("log_biomass", "Log biomass", 5.0, 0, 10),
        ],
        inputs={"catchability": settings.catchability, "reach": settings.reach},
        sources=[index],
        management=Management((years[0], years[-2])),
    )


def equations(years, symbols):
    parameters, given = symbols.parameters, symbols.given
    biomass = exp(parameters.log_biomass)
    each_year = vertcat(*[biomass for _ in years])

    def year_ahead(stock, f):
        caught = given.reach * stock * (1 - exp(-f))
        survivors = (stock - caught) * exp(-parameters.natural_mortality)
        return YearAhead(stock, caught, SX(0), SX(0), survivors)

    report = Report(
        series=[Series("mmb", years, each_year), Series("recruitment", years, each_year / 10)],
        outlook=Outlook(years[-1], parameters.natural_mortality, biomass, SX(1), year_ahead),
        bins=["All"],
        sizes=[100],
    )
    return Equations({"survey_index": given.catchability * each_year}, [], report)


def scenario_with(settings, monkeypatch):
    model = Model(settings, prepare, equations)
    monkeypatch.setitem(sys.modules, "assess.models.one_stage", SimpleNamespace(MODEL=model))
    dataset, defaults = bundled_dataset("smbkc-2012"), model.default_settings()
    origin = Origin(
        "one/base",
        "one_stage",
        "A stock",
        "",
        defaults,
        dataset.fingerprint,
        make_model=partial(load_model, "one_stage"),
    )
    return Scenario(origin, dataset, defaults)


@pytest.mark.parametrize("settings", [SETTINGS, OneStageSettings], ids=["list", "class"])
def test_a_new_model_fits_and_takes_its_own_settings(settings, monkeypatch):
    scenario = scenario_with(settings, monkeypatch).with_settings(catchability="0.5", reach=0.5)
    assert pickle.loads(pickle.dumps(scenario)) == scenario
    assert scenario.changes == {"catchability": 0.5, "reach": 0.5}
    assert {"catchability", "weight.survey_index"} <= {each.key for each in scenario.controls()}
    with pytest.raises(assess.InputError, match="at most 5"):
        scenario.with_settings(catchability=6)
    # The index's geometric mean is 200 t, and the stock is at B_MSY, so F is M.
    result = assess.summary(assess.fit(scenario, cache=False))
    assert result["ofl"] == pytest.approx(0.5 * 400 * (1 - np.exp(-0.18)))


def test_the_entries_of_a_models_own_map_have_controls(monkeypatch):
    changes = {"prior.natural_mortality": "none", "prior.log_biomass": ""}
    scenario = assess.make_scenario(scenario_with(SETTINGS, monkeypatch), changes)
    priors = {
        each.key: each.value for each in scenario.controls() if each.label.startswith("Prior")
    }
    assert priors == {"prior.natural_mortality": "none"}

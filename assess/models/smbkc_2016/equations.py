"""The 2016 draft's equations as it was run, in crab and tonnes."""

from typing import Any

import numpy as np
from casadi import DM, SX, exp, horzcat, log, sum1, sum2, vertcat

from assess.modelling import (
    Curve,
    Derived,
    Equations,
    Outlook,
    Penalty,
    Report,
    Series,
    Symbols,
    YearAhead,
)
from assess.models.fished_years import unknown_catch_penalty
from assess.models.pulse_fishery import by_year, numbers_by_year
from assess.models.seasonal_fishery import (
    Fleet,
    LifeHistory,
    Seasons,
    fishery_series,
    normal_terms,
    recruitment_departures,
    rising_logistic,
)
from assess.models.smbkc_2016.inputs import (
    FLEETS,
    REOPENING,
    SELECTIVITIES,
    STARTING_F,
    YEAR_WITHOUT_SELECTIVITY,
    Structure,
)
from assess.models.smbkc_2016.printed import printed_values
from assess.models.stages import (
    LEGAL,
    MATURE,
    MIDPOINTS_MM,
    RECRUITING,
    STAGES,
    TRANSITION_SINCE_2015,
    abundance_series,
    in_years,
    proportions,
    row_of_years,
)
from assess.results.records import Quantity

FISHING_SEASON, BEFORE_MATING, AFTER_MATING = 1, 2, 3
LIFE = LifeHistory(TRANSITION_SINCE_2015, MATURE, LEGAL, mmb_season=AFTER_MATING)
RETENTION_MM = (120, 123)  # Where 50% and 95% are kept.
RECRUITMENT_AUTOCORRELATION = 0.01
EXPECTED_MEAN_F = {"pot": 0.3, "trawl": 0.001, "fixed_gear": 0.001}
MEAN_F_SD = 50
MORTALITY_STEP_SD = 10


def equations(structure: Structure, symbols: Symbols) -> Equations:
    p, given, years = symbols.parameters, symbols.given, structure.years
    observed_in = dict(structure.source_years)
    log_f = {fleet: getattr(p, f"log_{fleet}_f") for fleet in FLEETS}

    curves = {
        name: vertcat(exp(getattr(p, f"log_{name}_selectivity")), 1) for name in SELECTIVITIES
    }
    curves["trawl"] = given.trawl_selectivity_form @ curves["trawl"]
    kept = rising_logistic(DM(MIDPOINTS_MM), *RETENTION_MM)
    retention = kept / kept[-1]

    def selectivity(before_reopening: str, since: str) -> SX:
        columns = [curves[before_reopening if year < REOPENING else since] for year in years]
        if YEAR_WITHOUT_SELECTIVITY in years:
            place = years.index(YEAR_WITHOUT_SELECTIVITY)
            columns[place] = columns[place] + given.full_selectivity_in_2016 * (1 - columns[place])
        return horzcat(*columns)

    def seasons_of(
        mortality: SX, shares: SX, f: dict[str, SX], pot_selectivity: SX, handling: SX
    ) -> Seasons:
        count = mortality.numel()
        groundfish = SX.ones(3, count), SX.zeros(3, count)  # Every stage is caught; none is kept.
        gear = {"pot": (pot_selectivity, by_year(retention, count))}
        fleets = [
            Fleet(
                label, FISHING_SEASON, f[name], *gear.get(name, groundfish),
                by_year(handling[place], count),
            )
            for place, (name, label) in enumerate(FLEETS.items())
        ]  # fmt: skip
        return Seasons(given.stage_mortality @ mortality, shares, fleets, given.fishing)

    def seen(source: str, by_year: SX) -> SX:
        return in_years(by_year, years[0], observed_in[source])

    spikes = row_of_years(years, structure.spike_years, p.log_spike_multiplier)
    mortality = p.natural_mortality * exp(spikes)
    rates = {
        fleet: row_of_years(years, fished.years, exp(log_f[fleet]))
        for fleet, fished in zip(FLEETS, structure.fished, strict=True)
    }
    fishery_selectivity = selectivity("early_fishery", "late_fishery")
    seasons = seasons_of(
        mortality, given.season_shares, rates, fishery_selectivity, given.handling_mortality
    )
    recruits = exp(p.mean_log_recruitment + p.log_recruitment_deviation[:-1])
    numbers = numbers_by_year(
        exp(p.log_initial_numbers), recruits, seasons.at_year_end, LIFE.growth
    )
    weight = given.weight_tonnes
    tonnes = numbers * weight

    pot, trawl, fixed_gear = seasons.fleets
    exposed = numbers * seasons.exposed(FISHING_SEASON)
    exposed_tonnes = exposed * weight
    in_trawl_survey = numbers * selectivity("trawl", "trawl")
    in_pot_survey = numbers * selectivity("pot", "pot")
    by_stage_and_year = {
        "trawl_index": p.trawl_catchability * in_trawl_survey * weight,
        "pot_index": p.pot_catchability / 1000 * in_pot_survey,
        "retained_catch": exposed * pot.retained,
        "discard_catch": exposed_tonnes * pot.discarded,
        "trawl_catch": exposed_tonnes * trawl.capture,
        "fixed_gear_catch": exposed_tonnes * fixed_gear.capture,
    }
    sampled = {
        "trawl_composition": in_trawl_survey,
        "pot_composition": in_pot_survey,
        "fishery_composition": numbers * fishery_selectivity,
    }
    predicted = {name: sum1(seen(name, values)).T for name, values in by_stage_and_year.items()}
    predicted |= {name: proportions(seen(name, values)) for name, values in sampled.items()}

    mean_log_f = {fleet: sum1(logs) / logs.numel() for fleet, logs in log_f.items() if logs.numel()}

    def coming_year(directed_f: SX) -> Seasons:
        f = dict.fromkeys(FLEETS, SX(0)) | {fleet: exp(mean) for fleet, mean in mean_log_f.items()}
        return seasons_of(
            p.natural_mortality, given.season_shares[:, -1], f | {"pot": directed_f},
            curves["late_fishery"],
            vertcat(given.ofl_handling_mortality, given.handling_mortality[1:]),
        )  # fmt: skip

    def year_ahead(stock: SX, f: SX) -> YearAhead:
        return LIFE.year_ahead(coming_year(f), stock, weight[:, -1])

    series = [
        Series(
            "mmb", years, seasons.mature_biomass(tonnes, MATURE, AFTER_MATING),
            projected_from=years[-1],
        ),
        Series("recruitment", years[1:], recruits / 1e6),
        *abundance_series(years, numbers / 1e6, tonnes),
        Series("natural_mortality", years, mortality),
        *fishery_series(years[:-1], seasons, tonnes),
        Series("retained_catch", years[:-1], given.retained_tonnes),
    ]  # fmt: skip
    biology = LIFE.biology(
        coming_year(SX(0)), numbers[:, -1], weight[:, -1],
        given.stage_mortality * p.natural_mortality,
    )  # fmt: skip
    printed = printed_values(
        after_fishing=seasons.mature_biomass(tonnes, MATURE, BEFORE_MATING),
        tonnes_at_mating=(tonnes * seasons.alive(AFTER_MATING))[:, -1],
        natural_mortality=p.natural_mortality,
        shares=given.season_shares[:, -1],
    )
    means = [
        Derived(f"mean_log_{fleet}_f", mean, Quantity(label=f"{FLEETS[fleet]}: mean log F"))
        for fleet, mean in mean_log_f.items()
    ]
    report = Report(
        series=series,
        outlook=Outlook(
            years[-1], p.natural_mortality, numbers[:, -1], 1e6 * RECRUITING, year_ahead,
            biology=biology,
        ),
        bins=STAGES,
        sizes=MIDPOINTS_MM,
        curves=[
            *(Curve("selectivity", label, curves[name]) for name, label in SELECTIVITIES.items()),
            Curve("retention", "Pot fishery", retention),
        ],
        growth={"": LIFE.growth},
        derived=[*means, *printed],
    )  # fmt: skip
    return Equations(predicted, _penalties(structure, p, given, rates), report)


def _penalties(structure: Structure, p: Any, given: Any, rates: dict[str, SX]) -> list[Penalty]:
    log_sd = given.log_recruitment_sd
    departures = recruitment_departures(
        p.log_recruitment_deviation, log_sd, RECRUITMENT_AUTOCORRELATION
    )
    # The first year adds its constant, but not its deviation.
    recruitment = normal_terms(vertcat(0, departures), log_sd)
    fished = dict(zip(FLEETS, structure.fished, strict=True))
    mean_f = [
        log(sum2(rates[fleet]) / len(structure.years) / expected)
        for fleet, expected in EXPECTED_MEAN_F.items()
        if fished[fleet].years
    ]
    penalties = [
        Penalty("recruitment_deviations", "Recruitment deviations", recruitment),
        Penalty("mean_f", "Mean F", normal_terms(vertcat(SX(0, 1), *mean_f), np.log(MEAN_F_SD))),
    ]
    if structure.spike_years:
        steps = vertcat(p.log_spike_multiplier, -p.log_spike_multiplier)
        value = normal_terms(steps, np.log(MORTALITY_STEP_SD))
        penalties.append(Penalty("mortality_steps", "Steps in M", value))
    unknown = [
        departure
        for fleet, start in STARTING_F.items()
        for departure in fished[fleet].departures(getattr(p, f"log_{fleet}_f"), np.log(start))
    ]
    priors = Penalty("priors", "Priors", given.priors, "prior")
    return [*penalties, *unknown_catch_penalty(unknown), priors]

"""The catch-survey model's equations, in millions of crab and of pounds."""

from casadi import DM, SX, diag, exp, fmax, horzcat, log, sum1, vertcat

from assess.data.units import TONNES_PER_MILLION_LB
from assess.modelling import Curve, Derived, Equations, Outlook, Report, Series, Symbols, YearAhead
from assess.modelling.equations import MILLION_CRAB
from assess.models.smbkc_2000.inputs import COUNTED, SURVEYS, Structure
from assess.models.stages import in_years
from assess.results.records import Quantity

STAGES = ("90-104 mm", "105-119 mm", "Recruits, 120-133 mm", "Post-recruits")
SIZES_MM = (97.5, 112.5, 127.0, 141.0)  # Only to place the stages on an axis; the last is open.
MATURE = DM([0, 1, 1, 1])
LEGAL = DM([0, 0, 1, 1])
RECRUITING = DM([1, 0, 0, 0])
POST_RECRUIT = DM([0, 0, 0, 1])
LEAST_PREDICTION = 0.001
# The report's simulation kills discards itself, and for that takes 4% off the fit's M.
M_WITHOUT_DISCARDS = 0.96
HANDLING_MORTALITY = 0.2


def equations(structure: Structure, symbols: Symbols) -> Equations:
    p, given, years = symbols.parameters, symbols.given, structure.years
    moulting = vertcat(1, p.moult_probability, 1, 1)
    growth = given.growth_if_moulting @ diag(moulting) + diag(1 - moulting)
    mortality = p.natural_mortality * (1 + (p.spike_multiplier - 1) * given.in_spike)
    fishery_time, next_fishery_time = given.fishery_time[:-1], given.fishery_time[-1]
    catch = given.fishing * given.removed_million
    catch_at_year_end = catch * exp(-(1 - fishery_time) * mortality)

    earlier, seen = exp(p.log_recruitment[:-1]), given.last_recruits_seen
    latest = seen * exp(p.log_recruitment[-1]) + (1 - seen) * sum1(earlier) / earlier.numel()
    recruits = vertcat(earlier, latest)
    initial, survival = exp(p.log_initial_numbers), exp(-mortality)
    columns = [vertcat(initial[:2], initial[2] / 2, initial[2] / 2)]
    for year in range(len(years) - 1):
        survivors = survival[year] * (growth @ columns[-1]) - POST_RECRUIT * catch_at_year_end[year]
        columns.append(survivors + RECRUITING * recruits[year])
    numbers = horzcat(*columns)
    legal = LEGAL.T @ numbers

    counted = fmax(vertcat(numbers[:2, :], legal), LEAST_PREDICTION)
    selectivity = {
        "trawl": vertcat(p.trawl_selectivity, 1, 1),
        "pot": vertcat(p.pot_selectivity, 1, 1),
    }
    catchability = {"trawl": p.trawl_catchability, "pot": p.pot_catchability}
    observed_in, predicted = dict(structure.source_years), {}
    for survey in SURVEYS:
        for row, name in enumerate(COUNTED):
            source = f"{survey}_{name}_index"
            available = in_years(counted[row, :], years[0], observed_in[source]).T
            predicted[source] = catchability[survey] * selectivity[survey][row] * available

    tonnes_each = given.weight_lb * TONNES_PER_MILLION_LB

    def year_ahead(stock: SX, f: SX) -> YearAhead:
        caught = stock * LEGAL * (1 - exp(-f))
        survivors = growth @ (stock - caught) * exp(-p.natural_mortality)
        return YearAhead(
            mmb=(MATURE * tonnes_each).T @ survivors,
            retained=tonnes_each.T @ caught * exp(-next_fishery_time * p.natural_mortality),
            discards=SX(0),
            bycatch=SX(0),
            survivors=survivors,
        )

    fished = years[:-1]
    fishing_mortality = -log(1 - catch / (legal[:-1].T * exp(-fishery_time * mortality)))
    series = [
        Series("mmb", years, (MATURE * tonnes_each).T @ numbers),
        Series("recruitment", years[1:], recruits),
        *(Series("numbers", years, numbers[row, :], name) for row, name in enumerate(STAGES)),
        Series("mature_abundance", years, MATURE.T @ numbers),
        Series("legal_abundance", years, legal),
        Series("legal_biomass", years, (LEGAL * tonnes_each).T @ numbers),
        Series("natural_mortality", years, vertcat(mortality, p.natural_mortality)),
        Series("fishing_mortality", fished, fishing_mortality, "Directed pot"),
        Series("removals", fished, given.retained_tonnes, "Retained"),
        Series("retained_catch", fished, given.retained_tonnes),
        Series(
            "retained_number", years, given.retained_million,
            about=Quantity(label="Retained crab", unit=MILLION_CRAB),
        ),
    ]  # fmt: skip
    biology = {
        "numbers": numbers[:, -1],
        "growth": growth,
        "natural_mortality": DM.ones(len(STAGES)) * M_WITHOUT_DISCARDS * p.natural_mortality,
        "weight": tonnes_each,
        "mature": MATURE,
        "legal": LEGAL,
        "selectivity": selectivity["pot"],
        "entry": RECRUITING,
        "fishery_time": next_fishery_time,
        "mmb_time": DM(0),
        "handling_mortality": DM(HANDLING_MORTALITY),
    }
    report = Report(
        series=series,
        outlook=Outlook(
            years[-1], p.natural_mortality, numbers[:, -1], RECRUITING, year_ahead, biology=biology
        ),
        bins=STAGES,
        sizes=SIZES_MM,
        curves=[Curve("selectivity", SURVEYS[name][0], row) for name, row in selectivity.items()],
        growth={"": growth},
        derived=[
            Derived(
                f"final_stage{row + 1}", numbers[row, -1],
                Quantity(label=f"{name} at the last survey", unit=MILLION_CRAB),
            )
            for row, name in enumerate(STAGES)
        ],
    )  # fmt: skip
    return Equations(predicted, [], report)

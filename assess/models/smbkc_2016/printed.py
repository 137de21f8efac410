"""The draft's own MMB and OFL, faults included. They serve only the comparison with the report."""

from casadi import SX, exp, fmin, if_else, sum1, sum2

from assess.modelling import Derived
from assess.modelling.control_rule import ALPHA, BETA
from assess.models.stages import MATURE
from assess.results.records import Quantity


def printed_values(
    *, after_fishing: SX, tonnes_at_mating: SX, natural_mortality: SX, shares: SX
) -> list[Derived]:
    """The draft's figures, from MMB by year after fishing and the last February's biomass."""
    after_season = exp(-shares[0] * natural_mortality)
    at_mating = exp(-(shares[0] + shares[1]) * natural_mortality)
    # February's crab are taken for July's, and go through the fishing season's M again.
    projected = MATURE.T @ tonnes_at_mating * after_season
    status = projected / (sum2(after_fishing) / after_fishing.numel())
    f = if_else(status > BETA, natural_mortality * (fmin(status, 1) - ALPHA) / (1 - ALPHA), 0)
    total = f + natural_mortality
    years_catch = sum1(tonnes_at_mating) * f / total * (1 - exp(-total))
    # A whole year's catch, sublegal crab and all, is taken at the start of each of five seasons.
    ofl = years_catch * (2 + 2 * after_season + at_mating)
    about_mmb = Quantity(label="MMB just after fishing, as in the draft", is_biomass=True)
    about_ofl = Quantity(
        label="OFL with the draft's programming error (not advice)", is_biomass=True
    )
    return [
        Derived("printed_mmb", after_fishing[-1], about_mmb),
        Derived("printed_f_ofl", f, Quantity(label="F_OFL as in the draft", unit="per year")),
        Derived("printed_ofl", ofl, about_ofl),
    ]

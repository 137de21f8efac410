"""Write the two short files of a run: gmacs.dat and the projection file (*.prj)."""

from assess.gmacs.inputs.short_files import NO_LABEL, implied_switches
from assess.gmacs.inputs.writing.lines import Lines, one_word
from assess.models.gmacs.inputs.data import DataFile
from assess.models.gmacs.inputs.run import Projections, ReferenceOptions, RunInputs

_STANDARD_ERRORS = ("reference points", "recruits", "MMB", "mean F", "dynamic B0")
# The thirteen years that the file gives twice: for the reference points, and for projections.
_YEARS = {
    "years of mean recruitment (Tier 3) or mean MMB (Tier 4)": slice(0, 2),
    "years of the sex ratio": slice(2, 4),
    "years of the recent F": slice(4, 6),
    "years of M": slice(6, 8),
    "years of the seasons' shares of M": slice(8, 10),
    "year of growth": slice(10, 11),
    "years of selectivity, retention and handling mortality": slice(11, 13),
}


def switches_text(inputs: RunInputs, file_names: list[str]) -> str:
    switches = inputs.switches
    lines = Lines("The files and switches of a Gmacs run")
    labels = (switches.weight_unit, switches.numbers_unit, switches.stock)
    words = [*file_names, *(one_word(label) or NO_LABEL for label in labels)]
    meanings = ("Data", "Controls", "Projections", "Unit of weight", "Unit of numbers", "Stock")
    for meaning, word in zip(meanings, words, strict=True):
        lines.comment(meaning)
        lines.add("", word)
    lines.heading("Switches")
    is_on, *around_pin, sd = switches.jitter
    if max(switches.layout, implied_switches(inputs.data, inputs.reference).layout) == 2:
        lines.add("jitter: on, around the pin, SD", is_on, *(around_pin or [0]), sd)
    else:
        lines.add("jitter: on, SD (from Gmacs 2.20.34, put another 0 between them)", is_on, sd)
    for what, switch in zip(_STANDARD_ERRORS, switches.standard_errors, strict=True):
        lines.add(f"standard errors of {what}", switch)
    lines.add("years to peel", switches.peels)
    lines.add("last phase", switches.last_phase)
    lines.add("limit on evaluations: -1 none, 1 evaluate only", switches.most_evaluations)
    lines.add("compute reference points", switches.reference_points)
    lines.add("use a pin (Gmacs reads any gmacs.pin, whatever this says)", switches.use_pin)
    lines.add("detail on screen", switches.screen_detail)
    return lines.finish()


def projection_text(options: ReferenceOptions, data: DataFile) -> str:
    lines = Lines("Gmacs projection file")
    lines.heading("Reference points")
    lines.add("compute MSY", options.msy)
    if options.layout == 2:
        lines.add("compute the maximum economic yield", options.economic_yield)
    lines.comment("Fleets: " + " ".join(map(one_word, data.fleets)))
    lines.add("0 directed, 1 held at its recent F", *options.held_at_recent_f)
    years = (
        *options.b_msy_years,
        *options.sex_ratio_years,
        *options.recent_f_years,
        *options.mortality_years,
        *options.season_share_years,
        options.growth_year,
        *options.selectivity_years,
    )
    _years(lines, years, data)
    lines.add("target spawning ratio (Tier 3)", options.spawning_ratio)
    lines.add("tier", options.tier)
    lines.add("alpha of the control rule", options.alpha)
    lines.add("beta: the status below which the fishery closes", options.beta)
    lines.add("gamma: F_MSY as a multiple of M (Tier 4)", options.gamma)
    lines.add("ABC as a share of the OFL", options.abc_share)
    lines.add("compute a yield curve", options.projections.yield_curve)
    _projections(lines, options.projections, data)
    return lines.finish()


def _within_model(year: int, data: DataFile) -> int:
    """The nearest of the model's years, since Gmacs stops at any other. 0 and -1 are codes."""
    if year in (0, -1):
        return year
    nearest = min(max(abs(year), data.first_year), data.last_year)
    return nearest if year > 0 else -nearest


def _years(lines: Lines, years: tuple[int, ...], data: DataFile) -> None:
    for label, part in _YEARS.items():
        lines.add(label, *(_within_model(year, data) for year in years[part]))


def _projections(lines: Lines, projections: Projections, data: DataFile) -> None:
    lines.heading("Projections from MCMC draws, which affect neither the fit nor the OFL")
    lines.add("last year", max(projections.last_year, data.last_year))
    lines.add("levels are 1 values of F, 2 multiples of the recent F", projections.kind)
    lines.add("number of levels", len(projections.levels))
    lines.add("levels", *projections.levels)
    lines.add("bycatch goes on", projections.bycatch)
    lines.add("replicates of each draw", projections.replicates)
    lines.add("fixed B_MSY, or negative for each draw's own", projections.fixed_b_msy)
    _years(lines, projections.years, data)
    model = "recruitment: 1 resampled, 2 Ricker, 3 Beverton-Holt, 4 the mean below"
    lines.add(model, projections.recruitment_model)
    lines.add("years from mating to recruitment", projections.recruitment_lag)
    resampled = (_within_model(year, data) for year in projections.resampled_years)
    lines.add("years to resample", *resampled)
    lines.add("mean recruitment, SD, autocorrelation, first deviation", *projections.recruitment)
    lines.add("apply the federal rule", projections.federal_rule)
    lines.add("apply the state's rule", projections.state_rule)
    lines.add("number of its parameters", len(projections.state_parameters))
    lines.add("its parameters", *projections.state_parameters)
    economics = "prices by class; days per unit F and cost per day by fleet; recruitment model"
    lines.add(economics, *projections.economics)
    lines.add("limit on draws", projections.most_draws)
    lines.add("write diagnostics", projections.diagnostics)

"""The tabs, in the order of a review, and the pages under each."""

from dataclasses import dataclass

from layouts.pages import (
    advice,
    areas,
    bubbles,
    compare,
    compositions,
    data,
    fallback,
    fishery,
    grid,
    harvest,
    history,
    imports,
    jitter,
    mcmc,
    meeting,
    molting,
    ofl_variance,
    parameters,
    past_assessments,
    per_recruit,
    population,
    profile,
    projections,
    published,
    rebuilding,
    recruitment,
    reliability,
    retrospective,
    risk,
    risk_table,
    scorecard,
    sensitivity,
    series,
    staged_freeing,
    status,
    survey_residuals,
    surveys,
    tac,
    tiers,
    waterfall,
)
from layouts.pages.page import Build, Panel


@dataclass(frozen=True)
class Tab:
    label: str
    panels: dict[str, Panel]


def _of_workspace(label: str, build: Build) -> Panel:
    return Panel(label, build, needs_runs=False, reads_workspace=True)


TABS = {
    "status": Tab("Status", {"": Panel("Status", status.status)}),
    "surveys": Tab(
        "Survey fits",
        {
            "indices": Panel("Surveys", surveys.surveys),
            "catches": Panel("Catches and bycatch", surveys.catches),
            "qq": Panel("QQ plots", survey_residuals.survey_residuals),
        },
    ),
    "compositions": Tab(
        "Compositions",
        {
            "bubbles": Panel("Residual bubbles", bubbles.bubbles),
            "fits": Panel("Observed and fitted", compositions.fits),
            "sizes": Panel("Sample size and mean size", compositions.sample_sizes),
            "qq": Panel("QQ plots", compositions.normality),
        },
    ),
    "population": Tab(
        "Population",
        {
            "abundance": Panel("Recruitment and numbers", population.abundance),
            "mortality": Panel("Mortality and removals", population.mortality),
            "selectivity": Panel("Selectivity and growth", population.selectivity_and_growth),
            "recruits": Panel("Recruit cycles and sizes", recruitment.recruitment_page),
            "molting": Panel("Molting by year", molting.molting_page),
        },
    ),
    "retrospective": Tab(
        "Retrospective", {"": Panel("Retrospective", retrospective.peels, reads_workspace=True)}
    ),
    "diagnostics": Tab(
        "Diagnostics",
        {
            "scorecard": Panel("Scorecard", scorecard.scorecard_page, reads_workspace=True),
            "influence": Panel("Influence", sensitivity.influence_page),
            "reweighting": Panel("Reweighting", sensitivity.reweighting_page),
            "profile": Panel("Profile", profile.profile_page, reads_workspace=True),
            "jitter": Panel("Jitter", jitter.jitter_page, reads_workspace=True),
            "freeing": Panel("Staged freeing", staged_freeing.freeing_page, needs_runs=False),
            "hindcast": Panel("Hindcast", reliability.hindcast_page),
            "selftest": Panel("Self-test", reliability.selftest_page),
            "mcmc": Panel("MCMC", mcmc.mcmc_page),
            "variance": Panel("OFL variance", ofl_variance.variance_page),
        },
    ),
    "compare": Tab(
        "Compare",
        {
            "settings": Panel("Side by side", compare.matrices, reads_workspace=True),
            "advice": Panel("Advice", advice.advice),
            "waterfall": Panel("Why did the OFL move?", waterfall.why_it_moved),
            "grid": Panel("Grid", grid.grid_page),
            "parameters": Panel("Parameters", parameters.parameters),
            "correlations": Panel("Correlations", parameters.correlations),
            "published": Panel("Published against refitted", published.published),
            "past": Panel(
                "Past assessments", past_assessments.past_assessments, reads_workspace=True
            ),
        },
    ),
    "harvest": Tab(
        "Harvest",
        {
            "risk": Panel("OFL and risk", risk.risk_page),
            "status": _of_workspace("Status and catch", history.status_and_catch),
            "history": Panel("Phase plot", harvest.history_page),
            "options": Panel("Tiers", tiers.options_page),
            "fallback": Panel("Fallback", fallback.fallback_page),
            "projections": Panel("Projections", projections.projections_page),
            "per-recruit": Panel("Per recruit", per_recruit.per_recruit_page),
            "areas": Panel("Areas", areas.areas_page, reads_workspace=True),
            "tac": Panel("State TAC", tac.tac_page),
            "strategy": Panel("Strategy of 2000", rebuilding.strategy_page),
            "rebuilding": Panel("Rebuilding", rebuilding.rebuilding_page),
        },
    ),
    "data": Tab(
        "Data",
        {
            "coverage": Panel("Years and sources", data.coverage),
            "economics": Panel("Fishery economics", fishery.economics_page),
            "tables": Panel("Tables, and your own data", data.tables, needs_runs=False),
            "series": Panel("Replace or add a series", series.series_page, needs_runs=False),
            "imports": _of_workspace("Import Gmacs runs", imports.imports),
        },
    ),
    "meeting": Tab(
        "Meeting",
        {
            "exports": Panel("Export", meeting.exports),
            "agenda": _of_workspace("Agenda", meeting.agenda),
            "record": _of_workspace("Record", meeting.record),
            "risk": Panel("Risk table", risk_table.risk_table_page, reads_workspace=True),
            "saved": _of_workspace("Saved what-ifs", meeting.saved),
        },
    ),
}

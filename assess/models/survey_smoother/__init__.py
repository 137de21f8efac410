"""A random walk through a survey's biomass, with Tier 4 or 5. See docs/survey-limits.md."""

from assess.data.series import SeriesColumns, fixed_series
from assess.modelling import Model
from assess.models.survey_smoother.evaluator import SmootherEvaluator
from assess.models.survey_smoother.inputs import SOURCE, offers, prepare, say_whose_series
from assess.models.survey_smoother.search import search
from assess.models.survey_smoother.settings import SETTINGS
from assess.models.survey_smoother.states import StatesEvaluator, prepare_with_states

MODEL = Model(
    settings=type(SETTINGS),
    prepare=prepare,
    equations=None,
    search=search,
    finish=say_whose_series,
    offers=offers,
    series=fixed_series(
        SeriesColumns(SOURCE, "index", "survey", "value", cv="cv", stands_alone=True),
        SeriesColumns("catch", "catch", "catch", "retained"),
    ),
    evaluator=SmootherEvaluator,
    with_states=Model(type(SETTINGS), prepare_with_states, None, evaluator=StatesEvaluator),
)

"""The Aleutian Islands golden king crab model of Siddeek et al. (2009), for either area."""

from assess.modelling import Model
from assess.models.aigkc_2009.equations import equations
from assess.models.aigkc_2009.inputs import prepare
from assess.models.aigkc_2009.limits import with_limits
from assess.models.aigkc_2009.search import search
from assess.models.aigkc_2009.series import SERIES
from assess.models.aigkc_2009.settings import SETTINGS

MODEL = Model(SETTINGS, prepare, equations, search=search, finish=with_limits, series=SERIES)

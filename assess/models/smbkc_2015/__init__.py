"""The St Matthew model of 2015, which the 2016 draft reruns for comparison."""

from assess.modelling import Model
from assess.models.smbkc_2015.equations import equations
from assess.models.smbkc_2015.inputs import prepare
from assess.models.smbkc_2015.optima import search
from assess.models.smbkc_2015.series import SERIES
from assess.models.smbkc_2015.settings import SETTINGS

MODEL = Model(SETTINGS, prepare, equations, search=search, series=SERIES)

"""The three-stage St Matthew model of Gaeuman (2012)."""

from assess.modelling import Model
from assess.models.smbkc_2012.equations import equations
from assess.models.smbkc_2012.inputs import prepare
from assess.models.smbkc_2012.series import SERIES
from assess.models.smbkc_2012.settings import SETTINGS

MODEL = Model(SETTINGS, prepare, equations, series=SERIES)

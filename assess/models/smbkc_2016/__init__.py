"""The September 2016 Gmacs draft for St Matthew, of Webber, Zheng and Ianelli."""

from assess.modelling import Model
from assess.models.smbkc_2016.equations import equations
from assess.models.smbkc_2016.inputs import prepare
from assess.models.smbkc_2016.series import SERIES
from assess.models.smbkc_2016.settings import SETTINGS

MODEL = Model(SETTINGS, prepare, equations, series=SERIES)

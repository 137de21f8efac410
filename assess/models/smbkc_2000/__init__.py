"""The four-stage catch-survey analysis of Zheng and Kruse (2000), reconstructed."""

from assess.modelling import Model
from assess.models.smbkc_2000.equations import equations
from assess.models.smbkc_2000.inputs import prepare
from assess.models.smbkc_2000.series import SERIES
from assess.models.smbkc_2000.settings import SETTINGS

MODEL = Model(SETTINGS, prepare, equations, series=SERIES)

"""The Norton Sound red king crab model of Hamazaki and Zheng (2017)."""

from assess.modelling import Model
from assess.models.nsrkc_2017.admb_file import read_input
from assess.models.nsrkc_2017.equations import equations
from assess.models.nsrkc_2017.inputs import prepare
from assess.models.nsrkc_2017.report import finish
from assess.models.nsrkc_2017.search import search
from assess.models.nsrkc_2017.series import series
from assess.models.nsrkc_2017.settings import SETTINGS

MODEL = Model(SETTINGS, prepare, equations, search, finish, read_input, series=series)

"""The two base models in plain NumPy, as an analyst without exact derivatives would fit them.

They share no code with `assess`, only its data files and the names of its parameters and settings,
so they also check its objectives.
"""

from benchmarks.baseline.smbkc_2012 import Model2012
from benchmarks.baseline.smbkc_2016 import Model2016

BASELINES: dict[str, type[Model2012 | Model2016]] = {
    "smbkc-2012/base": Model2012,
    "smbkc-2016/base": Model2016,
}

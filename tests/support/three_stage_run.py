"""The input files of an invented stock, whose observations are its true values without error.

Its dynamics are stepped through season by season here, apart from the product's own code.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from assess.gmacs import RunFiles

FIRST, LAST = 2001, 2014
SIZES = np.array([95.0, 115.0, 135.0])
SHARES = (0.1, 0.0, 0.53, 0.37)
WEIGHT = np.array([0.0006, 0.0012, 0.002])
MOULTED = np.array([[0.1, 0, 0], [0.8, 0.3, 0], [0.1, 0.7, 1]])
POT_F = {year: 0.2 + 0.05 * (year % 4) for year in range(FIRST, 2012) if year != 2005}
TRAWL_F = {year: 0.002 * (1 + year % 3) for year in range(2003, LAST + 2)}
RECRUITMENT_DEVIATION = {year: 0.5 * np.sin(year) for year in range(FIRST, LAST + 2)}
TRUTH = {
    "mean_log_recruitment": 13.0,
    "log_initial_numbers[stage1]": 13.5,
    "log_initial_numbers[stage2]": 13.2,
    "log_initial_numbers[stage3]": 13.8,
    "spike_mortality[2006]": 0.6,
    "fishery_selectivity[stage1]": 0.3,
    "fishery_selectivity[stage2]": 0.6,
    "fishery_selectivity_2008[stage1]": 0.5,
    "trawl_selectivity[stage1]": 0.56,
    "trawl_selectivity[stage2]": 0.72,
    "pot_selectivity[stage1]": 0.35,
    "pot_selectivity[stage2]": 0.75,
    "pot_catchability": 0.005,
}


def logistic(size_50, size_95):
    return 1 / (1 + np.exp(-np.log(19) * (SIZES - size_50) / (size_95 - size_50)))


RETENTION = logistic(122, 130)
BYCATCH_SELECTIVITY = logistic(90, 130) / logistic(90, 130)[-1]


@dataclass
class Year:
    start: np.ndarray
    after_pots: np.ndarray
    potted: np.ndarray
    trawled: np.ndarray
    mmb: float
    survivors: np.ndarray


def live_through(numbers, year, pot_f, trawl_f, handling=0.25):
    selectivity = np.array([0.3 if year < 2008 else 0.5, 0.6, 1])
    mortality, starts, caught = 0.6 if year == 2006 else 0.2, [numbers], []
    gears = [
        (trawl_f * BYCATCH_SELECTIVITY, 0.7),
        (pot_f * selectivity, RETENTION + (1 - RETENTION) * handling),
    ]
    for share, (capture, dying) in zip(SHARES, [*gears, (0, 0), (0, 0)], strict=True):
        total = share * mortality + capture * dying + 1e-300
        caught.append(starts[-1] * capture * -np.expm1(-total) / total)
        starts.append(starts[-1] * np.exp(-total))
    moulting = starts[4] / (1 + np.exp((SIZES - 125) / (125 * 0.08)))
    mmb = starts[3] @ (WEIGHT * [0, 0.5, 1])
    return Year(
        numbers, starts[2], caught[1], caught[0], mmb, MOULTED @ moulting + starts[4] - moulting
    )


@cache
def history():
    numbers, years = np.exp([13.5, 13.2, 13.8]), {}
    for year in range(FIRST, LAST + 3):
        years[year] = live_through(numbers, year, POT_F.get(year, 0), TRAWL_F.get(year, 0))
        numbers = years[year].survivors + np.array(
            [np.exp(13 + RECRUITMENT_DEVIATION.get(year, 0)), 0, 0]
        )
    return years


def _lines(rows):
    return "\n".join(" ".join(map(str, row)) for row in rows)


def _data(last):
    past = history()
    potted = {year: past[year].potted for year in POT_F}
    catches = [
        [(y, 2, 1, 1, n @ RETENTION, 0.05, 1, 2, 1, 0, 0.25) for y, n in potted.items()],
        [
            (y, 2, 1, 1, n @ ((1 - RETENTION) * WEIGHT), 0.25, 2, 1, 1, 0, 0.25)
            for y, n in potted.items()
        ],
        # In kg, with a multiplier.
        [
            (y, 1, 2, 1, 1000 * past[y].trawled @ WEIGHT, 0.3, 2, 1, 0.001, 0, 0.7)
            for y in TRAWL_F
            if y <= last
        ],
    ]
    trawl = {y: past[y].start * [0.7, 0.9, 1] for y in range(FIRST, last + 2)}
    pot = {y: past[y].after_pots * [0.35, 0.75, 1] for y in range(2002, last + 1, 3)}
    indices = [(1, y, 1, 3, 1, 0, n @ WEIGHT, 0.2, 1, 0) for y, n in trawl.items()]
    indices += [(2, y, 3, 4, 1, 0, 0.005 * n.sum(), 0.15, 2, 0) for y, n in pot.items()]
    compositions = [
        [(year, season, fleet, 1, 0, 0, 0, 80, *numbers / 100) for year, numbers in sample.items()]
        for season, fleet, sample in ((2, 1, potted), (1, 3, trawl), (3, 4, pot))
    ]
    return f"""{FIRST} {last}
4 4 # seasons, fleets
1 1 1 # sexes, shells, maturities
3
4 4 4 1 # seasons of recruitment, growth, MMB, output
3
85 105 125 145
1 {_lines([SHARES])}
Crab_Pots Trawlers NMFS_Survey ADFG_Survey
1 1 1 1 # continuous
0 3 {_lines([map(len, catches)])}
{_lines(row for series in catches for row in series)}
0 2
1 1 # index types
{len(indices)}
{_lines(indices)}
0 3 {_lines([map(len, compositions)])} 3 3 3
{_lines(row for series in compositions for row in series)}
0 0
9999
"""


def _control(last):
    steady = "0 0 0 0 0 0 0.5"
    return f"""2  1 1
2008 0 # late pots
2006 2006 # die-off
{FIRST} {last} # deviations
0 # terminal
2 -1 0.5 # phases
2 # initial
1 1.0
0 # stock-recruit
0 100 4
1990 1995 2090 2095 # ramp
12 0 25 -1 0 0 1
12 0 25 -1 0 0 1
12.5 2 18 1 0 0 1 # mean recruitment
90 10 200 -1 0 0 1
0.5 0.1 5 -1 0 0 1
-0.5 -3 1 -1 0 0 1 # sigma R
0.7 0.2 1 -1 0 0 1 # steepness
0.1 0 1 -1 0 0 1
13 8 18 1 0 0 1
13 8 18 1 0 0 1
13 8 18 1 0 0 1
3 # weights
{_lines([WEIGHT] * (last - FIRST + 2))} # end of weights
0 0.5 1 # mature
0 0 1
1 0 # recruit classes
1 0 0 # growth
2 0 # moult
125 80 160 0 0 1 -1 {steady}
0.08 0.01 1 0 0 1 -1 {steady}
{_lines(MOULTED)}
0 0 0 0 0 2 0 0 0 0 0 0.5 0 # M options
0.2 0.05 0.9 2 0.25 0.1 -1 # M
1.0 0.1 3 0 0 1 2 # spike
0 0 0 0
0 3 0 0 # selectivity types
0 0 0 0
0 0 0 0
1 1 1 1
3 3 3 3 # scaled at
0 0 0 0
3 6 6 6
1 0 0 0
0 0 0 0
0 0 0 0
0.5 0.01 1 0 0 1 2 1 0 0 0 0 0 0.5
0.5 0.01 1 0 0 1 2 {steady}
1 0.01 2 0 0 1 -1 {steady}
0.5 0.01 1 0 0 1 2 0 # late stage 1
90 10 200 0 0 1 -1 {steady}
130 10 200 0 0 1 -1 {steady}
0.5 0.01 1 0 0 1 2 {steady}
0.5 0.01 1 0 0 1 2 {steady}
0.8 0.01 1 0 0 1 -1 {steady}
0.5 0.01 1 0 0 1 2 {steady}
0.5 0.01 1 0 0 1 2 {steady}
1 0.01 2 0 0 1 -1 {steady}
122 50 200 0 0 1 -1 {steady} # retention
130 50 200 0 0 1 -1 {steady}
0 1 1 0 0 0 0 0 0 0.5 # trawl index
0 1 1 0 0 0 0 0 0 0.5 # pot index
1 0.2 2 0 0 1 -1 # trawl q
0.002 0 1 0 0 1 2
0 0 0 0 0 0 0.5
0 0 0 0 0 0 0.5
1e-6 1e-8 2 0 0 1 -1
1e-6 1e-8 2 0 0 1 -1 # pot added CV
0.3 0 1 20 1 -1 -9 2 -7 7 -7 7 # pot F
0.001 0 1 20 1 -1 -15 2 -7 7 -7 7
0 0 1 20 -1 -1 -9 2 -7 7 -7 7
0 0 1 20 -1 -1 -9 2 -7 7 -7 7
2 2 2 # likelihoods
0 0 0 # tails
0 0 0
1 2 3
1 2 2
1 1 1 # composition lambdas
1 1 1 # composition emphasis
0 1 2
1 0.1 9 0 0 1 -1
1 0.1 9 0 0 1 -1
1 0.1 9 0 0 1 -1 # pot sample size
0
1 1 1 # catch emphasis
{_lines([(1, 0, 0, 0)] * 4)}
5000 0 0 0 0 0 1 0 0 0 0 0 0 # penalties
9999
"""


def run_files(*edits, last=LAST):
    """Each edit is a piece of text that occurs once in the four files, and its replacement."""
    texts = {
        "gmacs.dat": "crab.dat crab.ctl crab.prj t ones Invented_crab\n0 0 # jitter\n1 1 1 1 1\n"
        "0 # peels\n9 -1 1 0 0 # phases and calls\n9999\n",
        "crab.dat": _data(last),
        "crab.ctl": _control(last),
        "crab.prj": f"0\n0 1 1 1 # held\n{FIRST} {last} # B_MSY\n{FIRST} {last}\n2010 {last}\n0 0\n"
        "0 0\n0\n2012 0 # selectivity years\n0.35\n4 0.1 0.25 1 0.9 # rule\n",
    }
    for old, new in edits:
        assert sum(text.count(old) for text in texts.values()) == 1, old
        texts = {name: text.replace(old, new) for name, text in texts.items()}
    return RunFiles("invented", {name: text.encode() for name, text in texts.items()})

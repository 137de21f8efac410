"""An invented two-sex crab stock, run forward season by season. It uses none of the product.

Arrays by sex have males first. Sizes are in mm, weights in tonnes and numbers in single crab.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import expit
from scipy.stats import gamma

SEED = 1
YEARS = range(2000, 2025)
MALE, FEMALE = 0, 1
EDGES = np.arange(65.0, 146.0, 10.0)
SIZES = (EDGES[:-1] + EDGES[1:]) / 2
LARGEST_CLASS = (8, 6)

# The survey opens season 1, all fishing is in season 2, and mating opens season 3, at whose end
# crab molt and recruits arrive.
SHARES_OF_M = (0.25, 0.35, 0.4)
CLOSED_YEAR = 2021
OPEN_YEARS = [year for year in YEARS if year != CLOSED_YEAR]

WEIGHT_AT_SIZE = np.array([[4e-10, 3.14], [3.6e-9, 2.67]])  # a and b of a * size^b.
WEIGHTS = np.array([a * SIZES**b for a, b in WEIGHT_AT_SIZE])
MATURE = np.array([[0, 0, 0, 0.2, 0.7, 1, 1, 1], [0, 0.2, 0.7, 1, 1, 1, 1, 1]])
LEGAL = np.array([[0, 0, 0, 0, 0, 0.3, 1, 1], [0] * 8])

INITIAL_NUMBERS = 1e6 * np.array(
    [[1.9, 2.1, 1.8, 1.5, 1.3, 1.1, 0.8, 0.7], [2.1, 2.8, 2.6, 2.1, 1.5, 1.4, 0, 0]]
)
MEAN_LOG_RECRUITMENT = 15.0  # Of each sex.
RECRUITMENT_SD = 0.5
RECRUIT_MEAN_SIZE, RECRUIT_SIZE_SCALE, RECRUIT_CLASSES = 74.0, 0.7, 3

GROWTH_INTERCEPT, GROWTH_SLOPE, GROWTH_SCALE = (12.0, 14.0), (-0.02, 0.07), 0.8
MOLT_SIZE_50, MOLT_CV = 125.0, 0.1  # Of males. Females molt every year.

MALE_M, LOG_FEMALE_M_RATIO = 0.2, 0.2
DIE_OFF_YEARS, LOG_DIE_OFF_FACTOR = (2008, 2010), 0.9

# Logistic curves, as the size at 50% and the scale. Both sexes share a selectivity.
POT_SELECTIVITY, ESCAPE_RING_YEAR, POT_SIZE_50_WITH_RINGS = (108.0, 7.0), 2012, 116.0
POT_RETENTION = (122.0, 3.0)
TRAWL_SELECTIVITY = (95.0, 10.0)
SURVEY_SELECTIVITY = (78.0, 8.0)
CATCHABILITY = 0.9

POT_F, POT_FEMALE_RATIO, TRAWL_F = 0.3, 0.15, 0.01
POT_HANDLING_MORTALITY, TRAWL_HANDLING_MORTALITY = 0.2, 0.8


@dataclass(frozen=True)
class Deviations:
    """Each is by year, on the log scale. The pots have none in the closed year."""

    recruitment: dict
    pot_f: dict
    pot_female_f: dict
    trawl_f: dict


@dataclass(frozen=True)
class History:
    """What happened, free of sampling error. Each is by year; arrays are [sex, class]."""

    numbers: dict  # At the start of the year, up to the year after the last.
    mmb: dict
    surveyed: dict  # Numbers that the survey would find.
    pot_caught: dict  # Numbers brought on deck, before any are released.
    pot_retained: dict
    trawl_caught: dict


@cache
def true_deviations():
    random = np.random.RandomState(SEED)  # Its stream is the same in every version of NumPy.

    def draw(years, sd, mean=0.0):
        values = random.normal(0, sd, len(years)).round(3)
        return dict(zip(years, values - values.mean() + mean, strict=True))

    return Deviations(
        recruitment=draw(YEARS, RECRUITMENT_SD, mean=-(RECRUITMENT_SD**2) / 2),
        pot_f=draw(OPEN_YEARS, 0.3),
        pot_female_f=draw(OPEN_YEARS, 0.3),
        trawl_f=draw(YEARS, 0.4),
    )


def logistic(size_50, scale):
    return expit((SIZES - size_50) / scale)


def mean_increment(sex, size):
    return GROWTH_INTERCEPT[sex] - GROWTH_SLOPE[sex] * size


def growth_matrix(sex):
    """[class before, class after] for crab that molt. The largest class takes all beyond it."""
    classes = LARGEST_CLASS[sex]
    matrix = np.zeros((len(SIZES), len(SIZES)))
    for before, size in enumerate(SIZES[:classes]):
        increment = gamma(mean_increment(sex, size) / GROWTH_SCALE, scale=GROWTH_SCALE)
        below_edges = increment.cdf(EDGES[before + 1 : classes] - size)
        matrix[before, before:classes] = np.diff([0, *below_edges, 1])
    return matrix


def recruit_sizes():
    size = gamma(RECRUIT_MEAN_SIZE / RECRUIT_SIZE_SCALE, scale=RECRUIT_SIZE_SCALE)
    shares = np.diff(size.cdf(EDGES))
    shares[RECRUIT_CLASSES:] = 0
    return shares / shares.sum()


def natural_mortality(year):
    rates = MALE_M * np.exp([[0], [LOG_FEMALE_M_RATIO]])
    if DIE_OFF_YEARS[0] <= year <= DIE_OFF_YEARS[1]:
        return rates * np.exp(LOG_DIE_OFF_FACTOR)
    return rates


def pot_capture_rate(year):
    if year == CLOSED_YEAR:
        return np.zeros_like(INITIAL_NUMBERS)
    size_50, scale = POT_SELECTIVITY
    if year >= ESCAPE_RING_YEAR:
        size_50 = POT_SIZE_50_WITH_RINGS
    male_f = POT_F * np.exp(true_deviations().pot_f[year])
    female_f = male_f * POT_FEMALE_RATIO * np.exp(true_deviations().pot_female_f[year])
    return np.outer([male_f, female_f], logistic(size_50, scale))


@cache
def true_history():
    history = History({}, {}, {}, {}, {}, {})
    retention = np.array([logistic(*POT_RETENTION), np.zeros(len(SIZES))])
    molting = np.array([1 - logistic(MOLT_SIZE_50, MOLT_SIZE_50 * MOLT_CV), np.ones(len(SIZES))])
    growth = [growth_matrix(MALE), growth_matrix(FEMALE)]
    numbers = INITIAL_NUMBERS
    for year in YEARS:
        history.numbers[year] = numbers
        m = natural_mortality(year)
        numbers = numbers * np.exp(-SHARES_OF_M[0] * m)

        pot = pot_capture_rate(year)
        trawl = TRAWL_F * np.exp(true_deviations().trawl_f[year]) * logistic(*TRAWL_SELECTIVITY)
        total_mortality = (
            SHARES_OF_M[1] * m
            + pot * (retention + (1 - retention) * POT_HANDLING_MORTALITY)
            + trawl * TRAWL_HANDLING_MORTALITY
        )
        mean_numbers = numbers * (1 - np.exp(-total_mortality)) / total_mortality
        history.pot_caught[year] = pot * mean_numbers
        history.pot_retained[year] = pot * retention * mean_numbers
        history.trawl_caught[year] = trawl * mean_numbers
        numbers = numbers * np.exp(-total_mortality)

        history.mmb[year] = (numbers * MATURE * WEIGHTS)[MALE].sum()
        numbers = numbers * np.exp(-SHARES_OF_M[2] * m)
        molted = [(numbers * molting)[sex] @ growth[sex] for sex in (MALE, FEMALE)]
        recruits = np.exp(MEAN_LOG_RECRUITMENT + true_deviations().recruitment[year])
        numbers = numbers * (1 - molting) + molted + recruits * recruit_sizes()
    history.numbers[YEARS.stop] = numbers
    for year, numbers in history.numbers.items():
        history.surveyed[year] = CATCHABILITY * logistic(*SURVEY_SELECTIVITY) * numbers
    return history

"""What the abbreviations mean. Titles, captions and headings explain them on hover and on focus."""

import re

MEANINGS = {
    "ABC": "Acceptable biological catch: the OFL less a buffer for scientific uncertainty",
    "AIC": "Akaike information criterion",
    "B0": "The biomass that there would have been without fishing",
    "B35%": "The biomass in the long run at F35%, the Tier 3 proxy for B_MSY",
    "B_MSY": "The biomass that gives the maximum sustainable yield, or its proxy",
    "CPUE": "Catch per unit effort",
    "CV": "Coefficient of variation: the standard error over the estimate",
    "ESS": "Effective sample size: how many independent draws the chains are worth",
    "F0.1": "The fishing mortality at which the slope of yield is a tenth of that without fishing",
    "F35%": "The fishing mortality that leaves 35% of the unfished MMB per recruit",
    "F_MSY": "The fishing mortality that gives the maximum sustainable yield, or its proxy",
    "F_OFL": "The fishing mortality that the control rule allows, which gives the OFL",
    "GHL": "Guideline harvest level",
    "MAR": "Median absolute residual, near 0.67 if the data are weighted well",
    "MASE": "Mean absolute scaled error: below 1, forecasts beat last year's observation",
    "MCMC": "Markov chain Monte Carlo: draws from the posterior distribution",
    "MMB": "Mature male biomass",
    "MSST": "Minimum stock size threshold, half of B_MSY: below it the stock is overfished",
    "OFL": "Overfishing level: the catch above which overfishing occurs",
    "OSA": "One-step-ahead residual, which is standard normal if the model is right",
    "P*": "The accepted probability that the ABC exceeds the true OFL",
    "QQ": "Quantile-quantile",
    "R-hat": "The spread between chains against that within them, near 1 if they have mixed",
    "RMSE": "Root mean square error of log(observed / fitted), whatever the survey's weight",
    "SD": "Standard deviation",
    "SDNR": "Standard deviation of normalized residuals, near 1 if the data are weighted well",
    "SE": "Standard error",
    "TAC": "Total allowable catch",
    "Tmax": "The longest time that a rebuilding plan may take",
    "Tmin": "The time to rebuild without fishing",
    "ρ": "Mohn's rho: the mean relative difference of each peel's last year from the full fit",
}

_TERM = re.compile(rf"(?<!\w)({'|'.join(map(re.escape, MEANINGS))})(?!\w)")


def split_terms(text: str) -> list[tuple[str, str]]:
    """The text in pieces, each with its meaning, or with "" if it is not an abbreviation."""
    return [
        (piece, MEANINGS.get(piece, "").replace("B_MSY", "BMSY"))
        for piece in _TERM.split(text)
        if piece
    ]

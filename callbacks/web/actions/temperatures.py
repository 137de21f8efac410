"""Loading a temperature series, which then lives in the view's address."""

from assess.data.errors import InputError
from assess.data.series_file import read_series
from callbacks.web.actions.request import Reply, Request
from layouts.pages.molting import series_option

MOST_YEARS = 500  # An address has a limit.


def load_temperatures(request: Request) -> Reply:
    if len(request.files) != 1:
        raise InputError("Choose one file, with a year and a temperature in each row.")
    name, content = request.files[0]
    series = read_series(content, name)
    if len(series.years) > MOST_YEARS:
        raise InputError(f"{name} has more than the limit of {MOST_YEARS} years.")
    return Reply(" ".join(series.remarks), {"o.molting.temperature": series_option(series)})

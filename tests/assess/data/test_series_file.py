"""A series as people save it gives the clean file's years, values and CVs."""

import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import Workbook
from pytest import approx

from assess.data.errors import InputError
from assess.data.series_file import read_series

YEARS, VALUES, CVS = [2010, 2011], [1234.5, 20000], [0.2, 0.35]
LOG_SES = np.sqrt(np.log1p(np.square(CVS)))
SAVED = {
    "clean": "year,value,cv\n2010,1234.5,0.2\n2011,20000,0.35\n",
    "no header": "2011,20000,0.35\n2010,1234.5,0.2",
    "pasted": "Crab year\tMMB (t)\tC.V.\r\n2010/11\t1,234.5\t20%\r\n2011/12\t20,000\t35%\r\n",
    "pasted without a header": "2010/11\t1 234,5\t0,2\n2011/12\t20 000\t0,35\n",
    "decimal commas": "Jahr;Biomasse;CV\n2010;1.234,5;0,2\n2011;20.000;0,35\n",
    "another order": "cv,hauls,Yr,biomass\n0.2,140,2010,1234.5\n0.35,138,2011,20000\n",
    "percent in the heading": "year,index,CV (%)\n2010,1234.5,20\n2011,20000,35\n",
    "percent without a word": "year,index,cv\n2010,1234.5,20\n2011,20000,35\n",
    "SE": "year,estimate,Std. Error,lower,upper\n2010,1234.5,246.9,1,2\n2011,20000,7000,1,2\n",
    "R's file": '"","year","obs","cv"\n"1",2010,1234.5,0.2\n"2",2011,20000,0.35\n',
    "spaces": "  year  value   cv\n  2010 1234.5  0.2\n  2011  20000 0.35\n",
    "title and total": "Table 3,,\nyear,t,cv\n2010,1234.5,.2\n\n2011,20000,.35\nTotal,21234.5,\n",
    "VAST": "Year,Unit,Fleet,Estimate_metric_tons,SD_log,SD_mt\n"
    f"2010,1,All,1234.5,{LOG_SES[0]},9\n2011,1,All,20000,{LOG_SES[1]},9\n",
    "sdmTMB": "year,est,lwr,upr,log_est,se\n"
    f"2010,1234.5,1,2,7.1,{LOG_SES[0]}\n2011,20000,1,2,9.9,{LOG_SES[1]}\n",
}


def check(series):
    assert series.years.tolist() == YEARS
    assert series.values == approx(VALUES)
    assert series.cvs == approx(CVS)


@pytest.mark.parametrize("form", SAVED)
def test_each_form_reads_as_the_clean_one(form):
    check(read_series(SAVED[form].encode(), "new.csv"))


def test_a_workbook_with_notes_on_another_sheet():
    workbook, stream = Workbook(), io.BytesIO()
    workbook.active.append(["Run on 3 May by the survey group"])
    sheet = workbook.create_sheet("Index")
    for row in [(None, "Year", "Value", "CV"), *zip([None] * 2, YEARS, VALUES, CVS, strict=True)]:
        sheet.append(row)
    workbook.save(stream)
    check(read_series(stream.getvalue(), "new.xlsx"))


def test_what_was_converted_is_said():
    def remarks(form):
        return " ".join(read_series(SAVED[form].encode(), "new.csv").remarks)

    assert remarks("clean") == remarks("percent in the heading") == ""
    assert "read as percentages" in remarks("percent without a word")
    assert "'Std. Error' divided by the value" in remarks("SE")
    assert "SE of the logarithm" in remarks("sdmTMB")


def test_a_covariate_needs_no_cv_and_may_be_negative():
    series = read_series(b"year,anomaly\n2010,-1.5\n2011,NA\n2012,0\n", "cold.csv")
    assert series.values == approx([-1.5, np.nan, 0], nan_ok=True)
    assert np.isnan(series.cvs).all()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("year,male,female,cv\n2010,1,2,0.2\n", "could be 'male' or 'female'"),
        ("2010,1234.5,20\n2011,20000,35\n", "a CV in percent or a standard error"),
        ("year,value\n2010,1\n2010,2\n", "row 3, column year: year 2010 appears twice"),
        ("year,value\n2010,1\n2011,many\n", "row 3, column value: 'many' is not a number"),
        ("year,value,cv\n2010,1,234.5,0.2\n2011,3,0.2\n", "a comma within a number"),
        ("2010\t1,234\n2011\t2,345\n", "could be 1.234 or 1234"),
        ("2010,2011,2012,2013\n5,6,7,8\n", "Years must go down a column"),
        ("value,cv\n5,0.2\n", "no row with a year and a number"),
    ],
)
def test_what_is_ambiguous_is_refused_with_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        read_series(text.encode(), "new.csv")


@given(
    st.dictionaries(st.integers(1970, 2030), st.floats(0.001, 1e7), min_size=1, max_size=6),
    st.permutations(range(3)),
    st.sampled_from(",;\t"),
)
def test_any_order_of_headed_columns_and_any_separator(values, order, separator):
    rows = [("year", "value", "cv"), *((year, f"{v:.8e}", 0.25) for year, v in values.items())]
    text = "\n".join(separator.join(str(row[at]) for at in order) for row in rows)
    series = read_series(text.encode(), "new.csv")
    assert dict(zip(series.years.tolist(), series.values, strict=True)) == approx(values)

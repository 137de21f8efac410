import pandas as pd
import pytest
from pytest import approx

import assess
from assess.harvest.catch_table import read_catch_table

# Western Aleutian red king crab, retained tonnes from 1985/86, after a compilation of ADF&G's data.
RED_KING_CRAB = "394 323 551 711 502 376 431 584 317 89 18 0 0 confidential 0 35 70 229 217 0 0 0 0"


def rule_of(text, *arguments, unit=None, **named):
    table = read_catch_table(text.encode(), "catch.csv", unit)
    return assess.tier5_from_catches(table, *arguments, **named)


def test_the_western_aleutian_examples():
    table = pd.DataFrame({"year": range(1985, 2008), "retained": RED_KING_CRAB.split()})
    assert assess.tier5_from_catches(table, (1985, 1994)).ofl == approx(427.8)
    rule = assess.tier5_from_catches(table, (1995, 2007))
    assert (rule.ofl, rule.years_used) == (approx(47.41667), 12)
    assert rule.missing_years == rule.confidential_years == (1998,)
    assert rule.closed_years == (1996, 1997, 1999, 2004, 2005, 2006, 2007)
    assert "Confidential, and left out of the mean: 1998" in rule.note


@pytest.mark.parametrize(
    "text",
    [
        "year,catch\n2000,30\n2001,closed\n2002,CONFIDENTIAL\n2004,60",
        "Season;Retained (t);TAC\n"
        "2000/01;30,0;50\n2001/02;Closed;0\n2002/03;CF;50\n2004/05;60,0;70",
        "year\ttonnes\tnote\n"
        "2000\t30\t\n2001\t\tclosed\n2002\t\tconfidential or not reported\n2004\t60\t",
        "stock,year,kind,tonnes,note\na,2000,retained,30,\na,2001,retained,0,\n"
        "a,2002,retained,0,confidential\na,2004,retained,60,",
        "2000 30\n2001 closed\n2002 confidential\n2004 60",
    ],
)
def test_closed_confidential_and_absent_years_however_they_are_written(text):
    rule = rule_of(text)
    assert (rule.ofl, rule.closed_years, rule.missing_years) == (30, (2001,), (2002, 2003))
    assert rule.confidential_years == (2002,) and "No catch is known for 2003" in rule.note


def test_years_before_the_fishery_are_no_data_unless_they_are_said_to_be_closed():
    rule = rule_of("year,catch\n1998,0\n1999,0\n2000,30\n2001,60", (1998, 2001))
    assert rule.ofl == 45 and "Before the first catch" in rule.note
    assert rule_of("year,catch\n1998,0\n1999,closed\n2000,30\n2001,60", (1998, 2001)).ofl == 30
    assert rule_of("1999,closed\n2000,30\n2001,60").ofl == 30


def test_nothing_is_left_out_unnamed():
    note = rule_of("year,catch,pot bycatch\n1995,,conf\n1996,0,\n1997,30,\n1998,conf,").note
    assert all(word in note for word in ("1995", "1996", "1998", "'pot bycatch'"))


def test_discards_and_bycatches_each_have_their_own_years():
    text = (
        "year,retained,dead discards,crab bycatch,groundfish bycatch\n"
        "1993,100,,,2\n1994,200,,6,4\n2001,50,5,99,99\n2002,0,0,99,99\n2003,100,30,99,99"
    )
    rule = rule_of(text, (1993, 1994), periods={"crab_bycatch": (1994, 1994)})
    assert (rule.discard_ratio, rule.ofl) == approx((0.2, 1.2 * 150 + 6 + 3))
    early = rule_of(text, (1993, 1994), periods={"discards": (2001, 2002)})
    assert early.discard_ratio == approx(0.1) and "No crab bycatch is known for 1993" in early.note
    assert rule_of(text, (1993, 1994), discard_ratio=0).ofl == 159


def test_pribilof_blue_king_crabs_bycatch_from_its_table_and_from_its_run():
    run = assess.fit("pibkc-survey/base")
    table = run.scenario.dataset["catch"].copy()
    table[["crab_pot_bycatch", "fixed_gear_bycatch"]] *= 0.5 / 0.2
    long = table.melt("year", var_name="kind", value_name="tonnes")
    rules = [assess.tier5_from_catches(each, (1999, 2005)) for each in (table, long)]
    assert [rule.ofl for rule in (*rules, assess.tier5(run))] == approx([1.159452] * 3)


def test_another_unit_must_be_stated():
    text = "year,catch (1000 lb)\n2000,1000\n2001,3000"
    assert rule_of(text, unit="1000 lb").ofl == approx(907.18474)
    with pytest.raises(assess.InputError, match="seems not to be in tonnes"):
        rule_of(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,catch\n2000,5\n2001,-1", "row 3.*cannot be negative"),
        ("year,catch\n2000,5\n2001,soon", "row 3.*not a number"),
        ("year,catch\n2000,5\n2000,6", "appears twice"),
        ("year,east,west\n2000,5,6", "could be 'east' or 'west'"),
        ("year,tac\n2000,5", "no column of catches"),
    ],
)
def test_a_bad_table_is_refused_by_place(text, message):
    with pytest.raises(assess.InputError, match=message):
        rule_of(text)

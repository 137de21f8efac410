import numpy as np
import pytest

import assess
from benchmarks.parts import models
from benchmarks.simulated import POT_CATCHABILITY, simulated_scenario
from benchmarks.table import Row, markdown, time_ratio


def test_the_table_says_which_targets_are_met():
    rows = [
        time_ratio("Quick", 12.0, 0.2, least=50),
        time_ratio("Slow", 0.9, 0.1, most=8),
        Row("Not a number", float("nan"), "", most=300, unit="MB"),
        Row("Absent", None, "no samples", most=0.6),
    ]
    assert [row.missed for row in rows] == [False, True, True, False]
    assert markdown(rows).splitlines()[2:] == [
        "| Quick | 60× | ≥ 50× | yes | 12 s / 200 ms |",
        "| Slow | 9× | ≤ 8× | **NO** | 900 ms / 100 ms |",
        "| Not a number | nan MB | ≤ 300 MB | **NO** |  |",
        "| Absent |  | ≤ 0.6× | skipped | no samples |",
    ]


def test_the_live_refit_is_skipped_with_a_reason_without_the_samples(monkeypatch):
    monkeypatch.delenv("CRABREVIEW_SAMPLES", raising=False)
    untimed = dict.fromkeys(("reading", "first fit", "what-if"), 1.0)
    monkeypatch.setattr("benchmarks.fit_times.in_new_process", lambda *_: untimed)
    skipped = [row for row in models.measure(quick=True) if row.value is None]
    assert [row.most for row in skipped] == [2.5, 0.6]
    assert all("CRABREVIEW_SAMPLES" in row.detail for row in skipped)


def test_a_fit_recovers_the_simulated_stock():
    scenario, legal_million = simulated_scenario(35)
    run = assess.fit(scenario)
    estimated = list(run.by_year("legal_abundance").values())
    assert np.mean(estimated / legal_million) == pytest.approx(1, abs=0.1)
    catchability = run.parameters.set_index("name").loc["pot_catchability", "estimate"]
    assert catchability == pytest.approx(POT_CATCHABILITY, rel=0.15)

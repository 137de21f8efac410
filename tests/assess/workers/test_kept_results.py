from assess.workers.kept_results import KeptResults


def test_quick_results_do_not_push_out_a_slow_one():
    kept = KeptResults(3, seconds_of=float)
    kept.put("slow", 60)
    for number in range(200):
        kept.put(str(number), 0.04)
    assert [kept.get(key) for key in ("slow", "100", "199")] == [60, None, 0.04]


def test_a_quick_result_is_kept_for_a_while_among_slow_ones():
    kept = KeptResults(3, seconds_of=float)
    for number in range(200):
        kept.put(str(number), 60)
    kept.put("quick", 0.04)
    assert kept.get("quick") == 0.04

import os
import pickle
import random
import shutil
import time

import diskcache
import numpy as np
import pytest

from assess.fitting import cache as cache_module
from assess.fitting.cache import Cache
from assess.results.codec import pack

SMALL, LARGE = pack({"a": 1}, {}), pack({}, {"a": np.arange(12_500.0)})  # LARGE has its own file.
posix_only = pytest.mark.skipif(os.name != "posix", reason="Windows cannot remove an open file")


def test_results_outlast_the_cache_that_stored_them(tmp_path):
    Cache(tmp_path).put("small", SMALL)
    Cache(tmp_path).put("large", LARGE)
    cache = Cache(tmp_path)
    assert [cache.get(key) for key in ("small", "large", "other")] == [SMALL, LARGE, None]
    assert cache.problem == ""


def test_the_oldest_results_make_room(tmp_path):
    cache = Cache(tmp_path, max_bytes=2_000_000)
    for number in range(100):
        cache.put(str(number), LARGE)
        assert sum(path.stat().st_size for path in tmp_path.rglob("*.val")) <= 2_000_000
    assert (cache.get("0"), cache.get("99")) == (None, LARGE)


def test_a_slow_fit_is_not_evicted_for_quick_ones(tmp_path):
    cache = Cache(tmp_path, max_bytes=1_000_000)
    cache.put("slow", LARGE, seconds=60)
    for number in range(30):
        cache.put(str(number), LARGE, seconds=0.04)
    assert [cache.get(key) for key in ("slow", "0", "29")] == [LARGE, None, LARGE]


def test_a_cache_full_of_slow_fits_refuses_a_quick_one_until_they_are_old(tmp_path, monkeypatch):
    cache, slow = Cache(tmp_path, max_bytes=1_000_000), list("abcdefghi")
    for key in slow:
        cache.put(key, LARGE, seconds=60)
    cache.put("quick", LARGE, seconds=0.04)
    assert all(map(cache.get, slow)) and cache.get("quick") is None
    next_year = time.time() + 365 * 86_400
    monkeypatch.setattr(time, "time", lambda: next_year)
    cache.put("quick", LARGE, seconds=0.04)
    assert (cache.get("a"), cache.get("quick")) == (None, LARGE)


def test_a_damaged_result_is_a_miss_and_is_reported_for_a_while(tmp_path, monkeypatch):
    cache = Cache(tmp_path)
    cache.put("large", LARGE)
    (file,) = tmp_path.rglob("*.val")
    file.write_bytes(LARGE[:-1] + b"?")
    assert cache.get("large") is None and "was damaged" in cache.problem
    monkeypatch.setattr(cache_module, "PROBLEM_SECONDS", 0)
    assert cache.get("large") is None and cache.problem == ""
    cache.put("large", LARGE)
    assert cache.get("large") == LARGE


def test_nothing_is_unpickled(tmp_path, monkeypatch):
    with diskcache.Cache(str(tmp_path)) as other:
        other.set("key", {"pickled": True})
    monkeypatch.setattr(pickle, "load", lambda *_: pytest.fail("It was unpickled."))
    assert Cache(tmp_path).get("key") is None


def test_damage_to_the_database_never_raises_or_gives_a_wrong_result(tmp_path):
    whole, chance = tmp_path / "whole", random.Random(1)
    with diskcache.Cache(str(whole)) as store:
        store.set("small", SMALL)
    for trial in range(60):
        folder = shutil.copytree(whole, tmp_path / str(trial))
        content = bytearray((folder / "cache.db").read_bytes())
        used = [place for place, byte in enumerate(content) if byte]
        for place in chance.sample(used, chance.choice([1, 5, 200])):
            content[place] = chance.randrange(256)
        (folder / "cache.db").write_bytes(content)
        cache = Cache(folder)
        assert cache.get("small") in (SMALL, None)
        for _ in range(2):
            cache.put("large", LARGE)
        assert cache.get("large") == LARGE or "cannot be used" in cache.problem


@posix_only
def test_two_users_of_a_deleted_cache_meet_again(tmp_path):
    one, other = Cache(tmp_path / "cache"), Cache(tmp_path / "cache")
    one.put("before", SMALL)
    assert other.get("before") == SMALL
    shutil.rmtree(tmp_path / "cache")
    one.put("after", SMALL)
    assert (other.get("after"), other.get("before")) == (SMALL, None)


def test_a_cache_that_cannot_be_made_says_so(tmp_path):
    (tmp_path / "cache").touch()
    cache = Cache(tmp_path / "cache")
    cache.put("small", SMALL)
    assert cache.get("small") is None
    assert "cannot be used (a file is in the place of a folder)" in cache.problem

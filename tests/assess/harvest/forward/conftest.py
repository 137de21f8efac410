import pytest

import assess


@pytest.fixture(scope="package")
def west(samples):
    return assess.fit(samples / "gmacs-runs" / "wag-2025-v21", evaluate=True)


@pytest.fixture(scope="package")
def snow(samples):
    return assess.fit(samples / "gmacs-runs" / "snow-2025-v34", evaluate=True)


@pytest.fixture(scope="package")
def st_matthew():
    return assess.fit("smbkc-2016/base")

"""Outside programs that some tests need."""

import os
import shutil

import pytest


def unavailable(reason):
    """Skip on a user's machine. CI installs everything, so there a missing part is a failure."""
    if os.environ.get("LANTAI_TESTS_REQUIRE_ALL"):
        pytest.fail(reason)
    pytest.skip(reason)


def require(*names):
    """The path of the first of these programs that is installed."""
    search_path = os.pathsep.join([os.environ.get("PATH", ""), "/usr/sbin"])
    for name in names:
        if found := shutil.which(name, path=search_path):
            return found
    return unavailable(f"{names[0]} is not installed")


def keep_priority():
    """In place of `ocr.give_way`: at the lowest priority, recognition would starve beside the other tests."""

import warnings
from pkgutil import resolve_name

import pytest

from lantai.moved import MOVED, MovedWarning, current_name


@pytest.mark.filterwarnings("ignore::lantai.moved.MovedWarning")
def test_every_old_name_gives_the_very_thing_that_the_new_one_does():
    assert [old for old, new in MOVED.items() if resolve_name(old) != resolve_name(new)] == []


def test_a_module_of_a_moved_package_is_not_loaded_twice():
    with warnings.catch_warnings(record=True) as warned:
        warnings.simplefilter("always")
        from archives.store.change import Change
    assert Change is resolve_name("archives.core.store.change:Change")
    assert MovedWarning in {warning.category for warning in warned}


def test_what_never_was_is_still_not_found():
    assert current_name("archives.views.batch") == "archives.filing.views.batch"
    with pytest.raises(ModuleNotFoundError):
        resolve_name("archives.core.store.nothing:name")
    with pytest.raises(AttributeError):
        resolve_name("archives.filing:nothing")

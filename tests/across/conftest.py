import pytest

pytest.register_assert_rewrite("tests.across.checks", "tests.across.steps")

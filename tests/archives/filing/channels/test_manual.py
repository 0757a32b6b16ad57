"""The vendors' page is run as it is printed."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from archives.core import accounts
from archives.models import Batch
from tests.programs import require

DOCS = Path(__file__).parents[4] / "docs"


def example(language, kind):
    return re.search(f"```{kind}\n(.*?)```", (DOCS / language / "vendors.md").read_text(), re.S)[1]


@pytest.mark.parametrize(("kind", "program"), [("sh", "bash"), ("python", sys.executable)])
def test_the_example_sends_a_batch(kind, program, live_server, make_user, batch_zip, tmp_path):
    require("curl")
    (tmp_path / "batch.zip").write_bytes(batch_zip)
    given = {"URL": live_server.url, "TOKEN": accounts.issue_token(make_user("clerk")), "no_proxy": "*"}
    printed = subprocess.check_output(
        [program, "-c", example("en", kind)], cwd=tmp_path, env=os.environ | given
    )
    assert b"passed" in printed
    assert Batch.objects.get().package_count == 2
    assert example("zh", kind) == example("en", kind)

import shutil
from pathlib import Path

import pytest

from tests.builders.holdings import package, write_batch


@pytest.fixture
def batch_folder(fonds):
    return write_batch([package(1), package(2)])


@pytest.fixture
def batch_zip(batch_folder, tmp_path):
    return Path(shutil.make_archive(tmp_path / "批次", "zip", batch_folder)).read_bytes()

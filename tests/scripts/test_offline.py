"""The offline bundle's check of its binaries, and its installer on a bundle that holds next to nothing."""

import platform
import shutil
import subprocess
import sys

import pytest

from lantai.sources import ROOT
from tests.programs import require

PARTS = ROOT / "scripts" / "offline"


def run(*command, **options):
    return subprocess.run(command, capture_output=True, text=True, check=False, **options)


def check_binaries(folder, program, glibc):
    require("readelf")
    shutil.copy(require(program), folder)
    return run(sys.executable, PARTS / "binaries.py", folder, glibc)


def test_a_binary_passes_only_with_a_glibc_as_new_as_it_needs(tmp_path):
    assert check_binaries(tmp_path, "uname", platform.libc_ver()[1]).returncode == 0
    result = check_binaries(tmp_path, "uname", "2.2")
    assert (result.returncode, "uname needs glibc 2." in result.stderr) == (1, True)


def test_a_binary_that_needs_another_library_of_the_system_fails(tmp_path):
    result = check_binaries(tmp_path, "fc-list", "9.0")
    assert (result.returncode, "libfontconfig.so.1" in result.stderr) == (1, True)


@pytest.fixture
def bundle(tmp_path):
    folder = tmp_path / "bundle"
    shutil.copytree(PARTS / "bin", folder / "bin")
    shutil.copy(PARTS / "install", folder)
    (folder / "runtime/bin").mkdir(parents=True)
    (folder / "runtime/PARTS.txt").write_text("python")
    (folder / "runtime/bin/python3").write_text('#!/bin/sh\necho "$0 $*"\n')
    (folder / "runtime/bin/python3").chmod(0o755)
    (folder / "platform").write_text(f"{platform.machine()} 2.17\n")
    (folder / "SHA256SUMS").write_text(run("sha256sum", "runtime/PARTS.txt", cwd=folder).stdout)
    return folder


def install(bundle, target):
    return run("sh", bundle / "install", target)


def test_installing_replaces_a_virtual_environment_and_an_earlier_bundle(bundle, tmp_path):
    target, system_python = tmp_path / "兰台 1", tmp_path / "system-python"
    system_python.write_text("the system's")
    (target / "bin").mkdir(parents=True)
    (target / "bin/python").symlink_to(system_python)
    assert install(bundle, target).returncode == 0
    (target / "runtime/stale").touch()
    assert f"{target}/runtime/bin/python3 -P -m lantai --version" in install(bundle, target).stdout
    assert system_python.read_text() == "the system's" and not (target / "runtime/stale").exists()


@pytest.mark.parametrize(
    ("name", "content", "said"),
    [
        ("platform", f"{platform.machine()} 2.100\n", "needs glibc 2.100"),
        ("platform", "mips64 2.17\n", "is for mips64"),
        ("runtime/PARTS.txt", "changed", "damaged"),
    ],
)
def test_an_unfit_bundle_installs_nothing(bundle, tmp_path, name, content, said):
    (bundle / name).write_text(content)
    result = install(bundle, tmp_path / "target")
    assert (result.returncode, said in result.stderr, (tmp_path / "target").exists()) == (1, True, False)


def test_somebody_elses_folder_is_left_alone(bundle, tmp_path):
    (tmp_path / "runtime/theirs").mkdir(parents=True)
    assert install(bundle, tmp_path).returncode == 1 and (tmp_path / "runtime/theirs").exists()

"""What scripts/try-bundle has the installed bundle do, in the working folder: trial.py PATH/bin/lantai"""

import json
import os
import socket
import subprocess
import sys
from pathlib import Path
from typing import Any

import pypdfium2
from pages import serve_and_walk

from infopack.converting import Target, convert
from infopack.sources import BytesSource

LANTAI = sys.argv[1]
FORM_TITLE = "登记表"
OFFICE = "示例省档案局"


def lantai(*arguments: str) -> Any:
    run = subprocess.run([LANTAI, *arguments, "--json"], stdout=subprocess.PIPE)
    assert run.returncode == 0, run.stdout.decode()
    return json.loads(run.stdout)


def assert_says(pdf: str, *words: str) -> None:
    text = "".join(pypdfium2.PdfDocument(pdf)[0].get_textpage().get_text_range().split())
    assert all(word in text for word in words), f"{pdf} says: {text}"


def file_a_batch() -> None:
    lantai("init", "--fonds", "J183", "--name", OFFICE)
    subprocess.run([LANTAI, "demo_batch", "batch", "--records", "5"], check=True, stdout=subprocess.DEVNULL)
    answer = lantai("ingest", "batch", "--fonds", "J183", "--attest-scan", "试验", "--form", "form.pdf")
    assert answer["filed"] == 5 and not lantai("audit")["damaged"]
    assert_says("form.pdf", FORM_TITLE, OFFICE)
    print("5 records are filed, and form.pdf is printed.")


def read_a_picture_of_the_form() -> None:
    pypdfium2.PdfDocument("form.pdf")[0].render(scale=2).to_pil().save("form.png", dpi=(144, 144))
    convert(BytesSource(Path("form.png").read_bytes()), "form.png", Path("read.pdf"), Target.SEARCHABLE)
    assert_says("read.pdf", FORM_TITLE, OFFICE)
    print("Text recognition reads form.png.")


if __name__ == "__main__":
    assert os.geteuid(), "this is root"
    assert all(name == "lo" for _, name in socket.if_nameindex()), "there is a network"
    subprocess.run([LANTAI, "doctor"], check=True)
    file_a_batch()
    read_a_picture_of_the_form()
    serve_and_walk(LANTAI)

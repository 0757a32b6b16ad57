"""An office sends to a repository that is another installation, over HTTPS under their own authority."""

import os
import subprocess
import sys

import pytest

from archives.core.refusals import Refused
from tests.builders.holdings import file_records
from tests.builders.tls import office_authority
from tests.builders.transfers import pdf_record
from tests.conftest import ROOT
from tests.waiting import eventually, free_port, listens
from transfers.models import TransferState
from transfers.office import building, drafting, sending
from transfers.office.connection import connect
from transfers.office.states import move

REGISTER = (
    "from transfers.repository import senders;"
    "office = senders.register_office(None, 'J183', '示例省档案局', 'zhejiang');"
    "print(senders.issue_connection_code(office, None))"
)


@pytest.fixture
def repository(lantai, tmp_path):
    """Its address, the connection code that it issued, and its authority's certificate."""
    tls, port = office_authority(tmp_path), free_port()
    lantai("prepare").check_returncode()
    code = lantai("shell", "-v", "0", "-c", REGISTER).stdout
    environment = {name: value for name, value in os.environ.items() if name != "DJANGO_SETTINGS_MODULE"}
    environment |= {"LANTAI_HOME": str(tmp_path / "home"), "LANTAI_HTTPS": "1"}
    options = ["--bind", f"127.0.0.1:{port}", "--certfile", tls.certificate, "--keyfile", tls.key]
    command = [sys.executable, "-m", "gunicorn", "--preload", "--no-control-socket", *options, "lantai.wsgi"]
    with subprocess.Popen(command, cwd=ROOT, env=environment) as server:
        try:
            eventually(lambda: listens(port))
            yield f"https://127.0.0.1:{port}", code, tls.authority
        finally:
            server.terminate()


def test_a_transfer_arrives_once_the_authority_is_trusted(fonds, officer, repository, monkeypatch):
    address, code, authority = repository
    monkeypatch.setattr(sending, "_PAUSES", ())
    connect(fonds, officer, address, code)
    file_records(fonds, pdf_record(1))
    transfer = drafting.draft_transfer(fonds, None, drafting.Plan(year=2014, profile="jiangxi-2020"))
    drafting.submit(transfer, None)
    drafting.approve(transfer, None)
    building.begin_build(transfer, None, "示例杀毒软件，未发现病毒")
    building.build(transfer, None)
    move(transfer, "send", officer)
    with pytest.raises(Refused, match=r"TLS: .*LANTAI_CA_FILE"):
        sending.send(transfer)
    monkeypatch.setenv("LANTAI_CA_FILE", authority)
    move(transfer, "send", officer)
    sending.send(transfer)
    assert transfer.state == TransferState.SENT

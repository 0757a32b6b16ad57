"""Schemathesis calls every route of the API with what its schema allows, and with what it does not."""

import os
import subprocess
import sys

import pytest

from archives.core import accounts
from archives.models import Role
from tests.builders.holdings import file_records

CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
EXAMPLES = os.environ.get("LANTAI_TEST_API_EXAMPLES", "3")


def test_no_server_error_and_no_answer_that_differs_from_the_schema(live_server, fonds, officer, tmp_path):
    file_records(fonds)
    for role in set(Role) - {Role.OFFICER}:
        accounts.give_role(officer, role, fonds=None if role == Role.ADMIN else fonds)
    run = subprocess.run(
        [
            *(sys.executable, "-c", "from schemathesis.cli import schemathesis; schemathesis()", "run"),
            *(f"{live_server.url}/api/schema/", "--checks", CHECKS, "--phases", "fuzzing", "--seed", "1"),
            *("--header", f"Authorization: Token {accounts.issue_token(officer)}"),
            *("--max-examples", EXAMPLES, "--request-timeout", "120", "--no-color", "--no-shrink"),
        ],
        cwd=tmp_path,
        env=os.environ | {"no_proxy": "*"},
        capture_output=True,
        text=True,
        check=False,
    )
    assert run.returncode == 0, run.stdout + run.stderr


@pytest.mark.parametrize(
    ("body", "content_type"),
    [
        pytest.param("&".join(["records=1"] * 1001), "application/x-www-form-urlencoded", id="fields"),
        pytest.param(
            f'--b\r\nContent-Disposition: form-data; name="mode"\r\n\r\n{"x" * 3_000_000}\r\n--b--\r\n',
            "multipart/form-data; boundary=b",
            id="bytes",
        ),
    ],
)
def test_an_oversized_form_is_refused_in_json(api, officer, body, content_type):
    answer = api(officer).generic("POST", "/api/v1/grants/", body, content_type)
    assert answer.status_code == 400
    assert "1000" in answer.json()["detail"]

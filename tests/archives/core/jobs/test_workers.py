"""Real workers on each transport: short work passes long, nothing runs twice, a killed job resumes."""

import os
import subprocess
import sys
import uuid

import kombu
import pytest

from lantai.sources import ROOT
from tests.programs import require
from tests.waiting import eventually, free_port, listens


def run_python(home, *arguments, **environment):
    inherited = {name: value for name, value in os.environ.items() if name != "DJANGO_SETTINGS_MODULE"}
    environment = inherited | {"LANTAI_HOME": str(home), **environment}
    result = subprocess.run(
        [sys.executable, *arguments], env=environment, cwd=ROOT, capture_output=True, text=True
    )
    assert result.returncode == 0, result.stderr
    return result


@pytest.fixture
def folder():
    return {}


@pytest.fixture
def redis(tmp_path):
    port = free_port()
    command = [require("redis-server"), "--port", str(port), "--bind", "127.0.0.1", "--save", ""]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.DEVNULL) as server:
        eventually(lambda: listens(port))
        yield {"LANTAI_BROKER_URL": f"redis://127.0.0.1:{port}/0"}
        server.kill()


@pytest.fixture
def rabbitmq():
    """RabbitMQ takes long to start, so this uses the one that is named, with queues of its own."""
    url = os.environ.get("LANTAI_TEST_AMQP_URL") or pytest.skip("LANTAI_TEST_AMQP_URL names no RabbitMQ")
    prefix = f"lantai-test-{uuid.uuid4().hex}"
    yield {"LANTAI_BROKER_URL": url, "LANTAI_QUEUE_PREFIX": prefix}
    with kombu.Connection(url) as connection:
        for queue in ("short", "long"):
            connection.default_channel.queue_delete(f"{prefix}.{queue}")
            connection.default_channel.exchange_delete(f"{prefix}.{queue}")


@pytest.mark.parametrize("transport", ["folder", "redis", "rabbitmq"])
def test_workers(request, transport, tmp_path):
    run_python(tmp_path, "-m", "tests.archives.core.jobs.drive_workers", **request.getfixturevalue(transport))


@pytest.mark.parametrize("scheme", ["redis", "amqp"])
def test_a_job_started_while_the_broker_is_away_waits_for_the_sweep(tmp_path, scheme):
    program = """
from lantai.cli import start_django
start_django()
from archives.core.jobs.models import Job
from archives.core.jobs.starting import announce
print(announce(Job(queue="short")))
"""
    result = run_python(tmp_path, "-c", program, LANTAI_BROKER_URL=f"{scheme}://127.0.0.1:{free_port()}")
    assert result.stdout == "False\n"

import socket
import threading
from datetime import timedelta

import pytest
from django.db import OperationalError, connection
from django.utils import timezone, translation

from archives.core.jobs import job, periodic, registry, scheduling, start_job, starting
from archives.core.jobs.liveness import job_lock
from archives.core.jobs.models import Job, Timer
from archives.core.jobs.running import cancel_job, run_job
from archives.core.transactions import exclusive
from tests.archives.core.jobs import sample_jobs
from tests.waiting import eventually

pytestmark = pytest.mark.django_db


@pytest.fixture
def announced(settings, monkeypatch):
    """Jobs wait for a worker, and this list gets the ids that the broker would."""
    settings.LANTAI_JOBS_INLINE = False
    sent = []

    def announce(job):
        sent.append(job.pk)
        return Job.objects.filter(pk=job.pk).update(announced_at=timezone.now())

    monkeypatch.setattr(starting, "announce", announce)
    monkeypatch.setattr(scheduling, "announce", announce)
    sample_jobs.aborted.clear()
    return sent


def fresh(job):
    return Job.objects.get(pk=job.pk)


def running(**fields):
    job = start_job(sample_jobs.wait_for_file, user=None, path="never")
    values = {"state": "running", "attempts": 1, "host": socket.gethostname(), "heartbeat_at": timezone.now()}
    Job.objects.filter(pk=job.pk).update(**values | fields)
    return fresh(job)


def test_a_job_runs_once_however_often_it_is_delivered(officer, tmp_path):
    job = start_job(sample_jobs.note, user=officer, path=str(tmp_path / "runs"))
    run_job(job.pk)
    assert (job.state, job.result) == ("done", {"by": officer.username})
    assert (tmp_path / "runs").read_text() == "ran\n"


@pytest.mark.parametrize(
    ("how", "english"),
    [
        ("input", "The file is damaged"),
        ("refused", "不可以"),
        ("disk", "disk is full"),
        ("bug", "internal error"),
    ],
)
def test_a_failure_is_readable_and_lets_the_kind_tidy_up(announced, how, english):
    job = start_job(sample_jobs.fail, user=None, how=how)
    run_job(job.pk)
    with translation.override("en"):
        assert english in fresh(job).failure_text
    assert "secret detail" not in str(fresh(job).failure)
    assert (fresh(job).state, sample_jobs.aborted) == ("failed", [how])


def test_a_job_that_loses_the_database_is_run_again(announced):
    def run(job):
        raise OperationalError("server closed the connection")

    started = start_job(job("sample.dropped", title="Dropped")(run), user=None)
    run_job(started.pk)
    scheduling.sweep()
    assert (fresh(started).state, announced) == ("queued", [started.pk])


def test_a_cancelled_waiting_job_never_runs(announced):
    job = start_job(sample_jobs.wait_for_file, user=None, path="never")
    cancel_job(job)
    cancel_job(job)
    run_job(job.pk)
    assert (fresh(job).state, fresh(job).attempts, sample_jobs.aborted) == ("cancelled", 0, ["never"])


@pytest.mark.django_db(transaction=True)
def test_a_job_is_announced_only_when_its_transaction_commits(announced):
    with pytest.raises(KeyError), exclusive():
        start_job(sample_jobs.use_pool, user=None)
        raise KeyError
    with exclusive():
        job = start_job(sample_jobs.use_pool, user=None)
        assert announced == []
    assert announced == [job.pk]


@pytest.mark.django_db(transaction=True)
def test_a_running_job_shows_progress_ignores_redelivery_and_can_be_cancelled(announced):
    job = start_job(sample_jobs.wait_for_file, user=None, path="never")
    worker = threading.Thread(target=lambda: (run_job(job.pk), connection.close()))
    worker.start()
    try:
        eventually(lambda: fresh(job).percent == 75)
        run_job(job.pk)
        scheduling.sweep()
        assert (fresh(job).state, fresh(job).attempts) == ("running", 1)
    finally:
        cancel_job(job)
        worker.join()
    assert (fresh(job).state, sample_jobs.aborted) == ("cancelled", ["never"])


def test_the_sweep_revives_only_jobs_whose_worker_is_gone(announced):
    long_ago = timezone.now() - timedelta(hours=1)
    dead_here, dead_elsewhere = running(), running(host="other", heartbeat_at=long_ago)
    alive_elsewhere, held_up = running(host="other"), running(heartbeat_at=long_ago)
    with job_lock(held_up.pk):
        scheduling.sweep()
    assert set(announced) == {dead_here.pk, dead_elsewhere.pk}
    assert fresh(alive_elsewhere).state == fresh(held_up).state == "running"


def test_a_job_that_keeps_killing_its_worker_is_given_up(announced):
    job = running(attempts=scheduling.MAX_ATTEMPTS)
    scheduling.sweep()
    assert (fresh(job).state, sample_jobs.aborted, announced) == ("failed", ["never"], [])


def test_a_lost_message_is_sent_again_but_not_every_round(announced):
    job = start_job(sample_jobs.use_pool, user=None)
    Job.objects.update(announced_at=timezone.now() - timedelta(minutes=1))
    scheduling.sweep()
    scheduling.sweep()
    assert announced == [job.pk]


@pytest.mark.parametrize("clock_moved", [timedelta(days=1), timedelta(days=-400)])
def test_a_periodic_job_starts_once_an_interval(monkeypatch, clock_moved):
    registry.declared_kinds()
    monkeypatch.setattr(registry, "_kinds", {})
    runs = []
    periodic(every=timedelta(days=1))(lambda: runs.append(1))
    scheduling.start_due_jobs()
    assert runs == []
    Timer.objects.update(started_at=timezone.now() - clock_moved)
    scheduling.start_due_jobs()
    scheduling.start_due_jobs()
    assert runs == [1]


def test_pages_show_a_job_to_its_owner_and_the_keepers_of_its_fonds(
    announced, client, make_user, fonds, other_fonds
):
    owner = make_user("clerk")
    job = start_job(sample_jobs.use_pool, user=owner, fonds=fonds)
    outsiders = [make_user("clerk"), make_user("officer", fonds=other_fonds), make_user("admin")]
    for user in [*outsiders, owner, make_user("officer")]:
        client.force_login(user)
        hidden = user in outsiders
        assert (str(job.pk) in client.get("/jobs/").text) != hidden
        for url in (f"/jobs/{job.pk}/", f"/jobs/{job.pk}/progress/"):
            assert client.get(url).status_code == (404 if hidden else 200)
        assert client.post(f"/jobs/{job.pk}/cancel/").status_code == (404 if hidden else 302)
        assert fresh(job).state == ("queued" if hidden else "cancelled")


def test_a_finished_job_moves_on_to_its_result(client, officer, tmp_path):
    job = start_job(sample_jobs.note, user=officer, next_url="/account/", path=str(tmp_path / "runs"))
    client.force_login(officer)
    assert client.get(job.get_absolute_url()).url == "/account/"
    assert client.get(f"/jobs/{job.pk}/progress/")["HX-Redirect"] == "/account/"

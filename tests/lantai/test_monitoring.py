import json
import logging
from datetime import timedelta

from django.utils import timezone
from prometheus_client.parser import text_string_to_metric_families

from archives.core.jobs.models import Job
from lantai.server_log import JsonFormatter


def test_metrics_show_a_queue_that_stands_still(api, make_user, officer, client):
    Job.objects.create(name="filing.check", queue="long", created_at=timezone.now() - timedelta(hours=1))
    assert (client.get("/metrics").status_code, api(officer).get("/metrics").status_code) == (401, 403)
    accept = {"Accept": "application/openmetrics-text;version=1.0.0,text/plain;q=0.5"}
    text = api(make_user("admin", fonds=None)).get("/metrics", headers=accept).text
    values = {
        (sample.name, *sample.labels.values()): sample.value
        for family in text_string_to_metric_families(text)
        for sample in family.samples
    }
    assert values["lantai_jobs", "long", "queued"] == 1
    assert values["lantai_job_wait_seconds", "long"] >= 3600
    assert values["lantai_job_wait_seconds", "short"] == 0


def test_a_request_is_logged_as_json_without_its_query(client, officer, caplog):
    client.force_login(officer)
    with caplog.at_level(logging.INFO, "lantai.requests"):
        client.get("/records/?q=张三")
    line = JsonFormatter().format(caplog.records[-1])
    assert json.loads(line).items() >= {"route": "records/", "status": 200, "method": "GET"}.items()
    assert "张三" not in line

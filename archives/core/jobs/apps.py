from django.apps import AppConfig


class JobsConfig(AppConfig):
    name = "archives.core.jobs"
    label = "jobs"

from django.apps import AppConfig


class MendingConfig(AppConfig):
    name = "archives.workbench.mending"
    label = "upkeep"  # as in the database

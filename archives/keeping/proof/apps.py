from django.apps import AppConfig


class ProofConfig(AppConfig):
    name = "archives.keeping.proof"
    label = "lifecycle"  # as in the database

from django.apps import AppConfig

from pagekit.features import feature_modules


class ArchivesConfig(AppConfig):
    name = "archives"

    def ready(self) -> None:
        # Not Django's autodiscovery: it would also load drf_spectacular.extensions, which is slow.
        for name in ("events", "extensions", "receivers"):
            list(feature_modules(name))

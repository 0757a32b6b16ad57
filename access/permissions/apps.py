from django.apps import AppConfig


class PermissionsConfig(AppConfig):
    name = "access.permissions"

    def ready(self) -> None:
        from access.permissions import object_permissions

        object_permissions.install()

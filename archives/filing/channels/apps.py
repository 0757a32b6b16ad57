from django.apps import AppConfig


class ChannelsConfig(AppConfig):
    name = "archives.filing.channels"
    label = "intake"  # as in the database

"""An installation's volumes as a keeper sees them, to compare with another's."""

from django.test import Client, override_settings
from django.urls import reverse

from archives.core import accounts
from archives.models import Fonds
from archives.records.categories import category_of


def shown_by_volume(role):
    """Each value is also sought on its page, and each scan is drawn."""
    fonds, client = Fonds.objects.get(), Client()
    accounts.give_role(user := accounts.add_user("looking"), role, fonds=fonds)
    client.force_login(user)

    def shows(url, *words):
        with override_settings(ALLOWED_HOSTS=["testserver"]):
            response = client.get(url)
        assert response.status_code == 200, url
        assert [word for word in words if word not in response.text] == [], url

    def item(record):
        category, description = category_of(fonds, record.category), record.document.description
        fields = {field.label: field.value_in(description) for field in category.fields}
        shows(record.get_absolute_url(), category.name, *fields, *fields.values())
        for file in (pages := record.files.scanned_pages()):
            shows(reverse("reading:page", args=[file.uuid, 1]))
        return {"code": record.code, "fields": fields, "pages": [file.sha256 for file in pages]}

    shown = []
    for volume in fonds.volumes.all():
        shows(volume.get_absolute_url(), volume.title, *(record.title for record in volume.items.all()))
        shown.append(volume.described | {"items": list(map(item, volume.items.all()))})
    return shown

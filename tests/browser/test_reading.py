"""Paging through a volume, the gallery, and a player that seeks."""

import re

from django.urls import reverse
from playwright.sync_api import expect

from access.reading import demo, events
from archives.filing.demo import Demo
from archives.models import Event
from tests.builders.hand_back import import_volumes

expect.set_options(timeout=30_000)


def test_the_keys_turn_the_pages_of_a_whole_volume(
    page, sign_in, assert_accessible, fonds, officer, tmp_path
):
    import_volumes(fonds, tmp_path, officer)
    volume = fonds.volumes.first()
    first, second, *_rest = volume.items.all()
    count = first.files.scanned_pages().count()
    assert count > 1
    sign_in(page, officer)
    page.goto(volume.get_absolute_url())
    page.get_by_role("link", name="整卷阅览").click()
    page.get_by_role("navigation", name="缩略图").get_by_role("button", name=str(count)).click()
    expect(page).to_have_url(re.compile(f"#{count}$"))
    expect(page.locator(".viewer-strip img")).to_have_count(count)
    assert_accessible(page)
    page.keyboard.press("ArrowRight")
    expect(page.get_by_role("heading", level=1)).to_have_text(second.title)
    expect(page).to_have_url(re.compile("#1$"))
    page.keyboard.press("ArrowLeft")
    expect(page.get_by_role("heading", level=1)).to_have_text(first.title)
    expect(page).to_have_url(re.compile(f"#{count}$"))
    page.wait_for_load_state("networkidle")


def test_a_group_has_a_gallery_and_a_recording_seeks(page, sign_in, assert_accessible, fonds, officer):
    demo.seed(Demo(fonds, {"officer": officer}, 2020))
    sign_in(page, officer)
    page.goto(fonds.volumes.get().get_absolute_url())
    expect(page.locator(".gallery img")).to_have_count(3)
    page.locator(".gallery a").first.click()
    page.get_by_role("button", name="补入著录").wait_for()
    assert_accessible(page)
    page.get_by_role("button", name="补入著录").click()
    expect(page.get_by_text("Example Camera")).to_have_count(2)

    page.goto(fonds.records.get(category="LY").get_absolute_url())
    expect(page.get_by_text("00:00:12")).to_be_visible()
    expect(page.locator("audio")).to_have_js_property("duration", 12)
    page.locator("audio").evaluate("audio => { audio.currentTime = 9 }")
    expect(page.locator("audio")).to_have_js_property("seeking", False)
    expect(page.locator("audio")).to_have_js_property("currentTime", 9)
    page.goto(reverse("archives:record_log", args=[fonds.records.get(category="LY").uuid]))
    kinds = [events.PLAYED.name, events.THUMBNAILS_SEEN.name]
    assert sorted(Event.objects.filter(kind__in=kinds).values_list("kind", flat=True)) == kinds

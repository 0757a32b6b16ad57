import hashlib
import pickle
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from ocfl import StorageRoot

from archives.core.store import ContentChanged, NotStored, Store, StoreConflict, StoreDamaged, StoreError
from archives.core.store.layout import object_key
from infopack.sources import FileSource
from tests.builders.ocfl import assert_valid_ocfl

ONE = "urn:lantai:record:1"
BY = {"message": "归档", "user": "档案员"}


@pytest.fixture
def store(tmp_path):
    store = Store(tmp_path / "store", tmp_path / "work")
    store.initialise()
    return store


def commit(change):
    change.flush()
    change.publish()
    change.finish()


def write(store, object_id, files, **options):
    change = store.begin()
    staged = change.stage(object_id, files, after=store.head(object_id), **BY, **options)
    commit(change)
    return staged


def test_versions_carry_files_over_and_store_equal_bytes_once(store, tmp_path):
    (tmp_path / "in").write_bytes(b"package")
    write(store, ONE, {"包/a.zip": FileSource(str(tmp_path / "in")), "meta": b"1", "old": b"x"})
    staged = write(store, ONE, {"meta": b"2", "deep/er/twin": b"package"}, remove=["old"])
    write(store, ONE, {"third": b"2"})

    assert staged.files == store.files(ONE, 2)
    assert set(staged.files) == {"包/a.zip", "meta", "deep/er/twin"}
    assert staged.files["deep/er/twin"].content_path == "v1/content/包/a.zip"
    assert staged.files["包/a.zip"].size == 7
    assert (store.head(ONE), store.read(ONE, "meta"), store.read(ONE, "meta", 1)) == (3, b"2", b"1")
    assert assert_valid_ocfl(tmp_path / "store") == 1
    assert list((tmp_path / "work").iterdir()) == []


def test_any_name_comes_back_and_stays_inside_the_object(store, tmp_path):
    names = ["../../up", "/abs", "a//b", "%/x", "%..", ".", "长" * 300 + ".pdf", "A.txt", "a.txt", "CON"]
    names += ["x\\y:z\n", "x_y_z_", "end/", "Dir", "dir/f", "/".join("深" * 900), "nul\0", "bad\udcff"]
    files = {name: str(n).encode() for n, name in enumerate(names)}
    write(store, ONE, files)
    assert {name: store.read(ONE, name) for name in store.files(ONE)} == files
    assert sorted(path.name for path in tmp_path.iterdir()) == ["store", "work"]
    assert_valid_ocfl(tmp_path / "store")


@pytest.mark.parametrize("object_id", [ONE, "urn:lantai:全宗:J183", "urn:lantai:" + "长" * 40])
def test_another_tool_finds_objects_by_the_declared_layout(store, tmp_path, object_id):
    write(store, object_id, {"a": b"a"})
    assert StorageRoot(root=str(tmp_path / "store")).object_path(object_id) == object_key(object_id)
    assert list(store.object_ids("urn:lantai:")) == [object_id]
    assert list(store.object_ids("urn:other")) == []


def test_bytes_that_changed_since_the_check_are_refused(store):
    change = store.begin()
    with pytest.raises(ContentChanged) as refusal:
        change.stage(ONE, {"a": b"new"}, after=0, expect={"a": hashlib.sha256(b"old").hexdigest()}, **BY)
    assert pickle.loads(pickle.dumps(refusal.value)).logical_path == "a"
    commit(change)
    assert store.head(ONE) == 0


@pytest.mark.parametrize("head", [0, 1])
def test_the_second_of_two_rival_changes_publishes_nothing(store, head):
    if head:
        write(store, ONE, {"a": b"0"})
    late = store.begin()
    late.stage("urn:lantai:other", {"a": b"a"}, after=0, **BY)
    late.stage(ONE, {"a": b"late"}, after=head, **BY)
    write(store, ONE, {"a": b"early"})
    with pytest.raises(StoreConflict):
        late.publish()
    late.undo()
    assert (store.read(ONE, "a"), store.head("urn:lantai:other")) == (b"early", 0)
    with pytest.raises(StoreConflict):
        store.begin().stage(ONE, {}, after=head, **BY)


def test_a_replacement_erases_the_old_bytes_at_finish(store, tmp_path):
    def traces():
        return [p for p in tmp_path.rglob("*") if p.is_file() and p.read_bytes() == b"secret"]

    write(store, ONE, {"a": b"secret"})
    write(store, ONE, {"b": b"more"})
    change = store.begin()
    change.stage_replacement(ONE, {"tombstone.json": b"{}"}, **BY)
    change.publish()
    assert (store.head(ONE), list(store.files(ONE)), len(traces())) == (1, ["tombstone.json"], 1)
    change.finish()
    assert traces() == []
    assert_valid_ocfl(tmp_path / "store")


def test_copies_of_a_change_stage_side_by_side(store, tmp_path):
    change = store.begin()

    def stage(n):
        pickle.loads(pickle.dumps(change)).stage(f"urn:x:{n}", {"a": b"%d" % n}, after=0, **BY)

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(stage, range(20)))
    stage(3)
    commit(change)
    assert assert_valid_ocfl(tmp_path / "store") == 20


def test_sweep_takes_only_idle_changes_that_never_published(store):
    idle, published = store.begin(), store.begin()
    published.stage(ONE, {"a": b"a"}, after=0, **BY)
    published.publish()
    assert store.sweep() == 0
    assert store.sweep(timedelta(0)) == 1
    assert [change.id for change in store.unfinished()] == [published.id]
    with pytest.raises(StoreError, match="discarded"):
        idle.publish()


def test_no_version_is_built_on_an_edited_inventory(store, tmp_path):
    write(store, ONE, {"name": b"a"})
    inventory = tmp_path / "store" / object_key(ONE) / "inventory.json"
    inventory.write_bytes(inventory.read_bytes().replace(b'["name"]', b'["nbme"]'))
    with pytest.raises(StoreDamaged):
        write(store, ONE, {"b": b"b"})


def test_what_is_absent_is_named(store):
    write(store, ONE, {"a": b"a"})
    for asked in [("urn:none", "a", None), (ONE, "b", None), (ONE, "a", 2)]:
        with pytest.raises(NotStored):
            store.read(*asked)
    with pytest.raises(StoreError, match="both a file and the folder"):
        write(store, ONE, {"a/b": b"b"})


def test_changes_on_one_object_are_undone_in_reverse(store):
    changes = []
    for head in range(4):
        changes.append(store.begin())
        changes[-1].stage(ONE, {"a": b"%d" % head}, after=head, **BY)
        changes[-1].publish()
    assert [change.id for change in store.unfinished()] == [change.id for change in changes]
    with pytest.raises(StoreConflict):
        changes[0].undo()
    changes[0].finish()
    for change in reversed(changes):
        change.undo()
    assert (store.head(ONE), store.read(ONE, "a")) == (1, b"0")


def test_an_object_changes_algorithm_with_its_next_version(store, tmp_path):
    before = write(store, ONE, {"a": b"a"}).files["a"]
    store.put("digest-algorithm.txt", b"sha512\n")
    undone = store.begin()
    undone.stage(ONE, {}, after=1, **BY)
    undone.publish()
    undone.undo()
    assert_valid_ocfl(tmp_path / "store")
    write(store, ONE, {"b": b"b"})
    assert store.inventory(ONE).state(1) == {"a": hashlib.sha512(b"a").hexdigest()}
    assert store.files(ONE)["a"] == before
    assert store.files(ONE)["b"].sha256 == hashlib.sha256(b"b").hexdigest()
    assert_valid_ocfl(tmp_path / "store")

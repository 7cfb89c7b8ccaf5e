import stat
import zipfile

import pytest

from flexdesk import Client
from flexdesk.hosting import backups
from flexdesk.simulation.sandbox import Sandbox
from flexdesk_shared.errors import Refusal
from tests.cli.running import flexdesk, up
from tests.servers import sql
from tests.world import World, refused

pytestmark = pytest.mark.slow


def everything_in(folder):
    """Each table's rows, and the count of triggers that keep records from changing."""
    address = (folder / "data/lock").read_text().strip()
    tables = sql(address, "select schemaname || '.' || relname from pg_stat_user_tables")
    query = " union all ".join(
        f"select '{name}', md5(string_agg(t::text, '' order by t::text)) from {name} t"
        for (name,) in tables
    )
    return dict(sql(address, query)), sql(address, "select count(*) from pg_trigger")


def test_a_running_platform_is_restored_whole_and_carries_on(tmp_path):
    old, new, file = tmp_path / "old", tmp_path / "new", tmp_path / "saved/backup.zip"
    old.mkdir()
    with up(old, "--sandbox") as first, Client(first.url, *(pair := first.credentials())) as admin:
        world = World(Sandbox(admin))
        world.add_zone(services=["dynamic"])
        world.add_unit()
        world.accept("gen", "dynamic", "12 17:00", "12 18:00")
        world.send("gen", "7 12:00", [1, 2, 3])
        world.rest()
        token, before = admin.token(), everything_in(old)
        flexdesk("backup", file, "--data", old / "data")
        world.add_participant("too-late")

    flexdesk("restore", file, "--data", new / "data")
    with up(new, "--sandbox") as second, Client(second.url, *pair) as admin:
        assert everything_in(new) == before
        admin.send("GET", "/dispatch/v1/clock", headers={"Authorization": f"Bearer {token}"})
        with refused(404):
            admin.get("/declarations/v1/participants/too-late")
        world = World(Sandbox(admin), start=False)
        world.advance("12 16:45")
        assert world.instruct("gen")["state"] == "instructed"
        world.assert_nothing_failed()
    for secret in (file, new / "data", new / "data/keys/private.pem"):
        assert stat.S_IMODE(secret.stat().st_mode) & 0o077 == 0

    backups.back_up(new / "data", tmp_path / "stopped.zip")
    assert zipfile.ZipFile(tmp_path / "stopped.zip").testzip() is None
    with pytest.raises(Refusal, match="already"):
        backups.back_up(new / "data", file)
    with pytest.raises(Refusal, match="not empty"):
        backups.restore(file, new / "data")


@pytest.mark.parametrize(
    ("manifest", "spoil", "words"),
    [
        ('{"format": 1, "made_at": ""}', lambda data: data[:-30], "damaged"),
        ('{"format": 1, "made_at": ""}', lambda data: data.replace(b"stuff", b"stiff"), "CRC"),
        ('{"format": 1, "made_at": ""}', bytes, "pg_restore failed"),
        ('{"format": 2, "flexdesk": "9.0"}', bytes, "restore it with 9.0"),
        ("[]", bytes, "not a Flexdesk backup"),
    ],
)
def test_a_bad_backup_is_refused_and_leaves_nothing_behind(tmp_path, manifest, spoil, words):
    file = tmp_path / "backup.zip"
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr(backups.MANIFEST, manifest)
        for name in (backups.DUMP, *backups.KEYS):
            archive.writestr(name, "stuff")
    file.write_bytes(spoil(file.read_bytes()))
    with pytest.raises(Refusal, match=words):
        backups.restore(file, tmp_path / "data")
    assert list(tmp_path.iterdir()) == [file]

"""The limits of control groups, read from copies of their files."""

import pytest

from lawlermoore._solving.resources import (
    _available_memory,
    _cores_under_quota,
    _memory_under_limits,
    default_memory_limit,
)

MEMBERSHIP = "0::/outer/inner\n7:cpu,memory:/box\n3:pids:/other\n"


def groups(folder, files, membership=MEMBERSHIP):
    for name, text in {"membership": membership, **files}.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(f"{text}\n" * bool(text), newline="\n")
    return str(folder / "membership"), str(folder)


def old_quota(folder, quota):
    return {f"{folder}/cpu.cfs_quota_us": quota, f"{folder}/cpu.cfs_period_us": 100_000}


@pytest.mark.parametrize(
    ("files", "cores"),
    [
        ({"cpu.max": "150000 100000"}, 2),
        ({"cpu.max": "max 100000"}, None),
        ({"outer/inner/cpu.max": "50000 100000"}, 1),
        ({"outer/cpu.max": "300000 100000", "outer/inner/cpu.max": "500000 100000"}, 3),
        ({"elsewhere/cpu.max": "50000 100000"}, None),
        (old_quota("cpu", 300_000), 3),
        (old_quota("cpu", -1) | old_quota("cpu/box", 200_000), 2),
        (old_quota("cpu", -1) | old_quota("cpu/other", 200_000), None),
        ({}, None),
    ],
)
def test_the_tightest_quota_above_the_process_limits_the_cores(tmp_path, files, cores):
    assert _cores_under_quota(*groups(tmp_path, files)) == cores


def test_a_containers_quota_is_found_without_a_list_of_groups(tmp_path):
    assert _cores_under_quota(*groups(tmp_path, {"cpu.max": "150000 100000"}, "")) == 2


@pytest.mark.parametrize(
    ("most", "high", "stat", "left"),
    [
        (1000, "max", "anon 700", [300]),
        ("max", 900, "anon 700", [200]),
        (1000, 800, "anon 700", [100]),
        (1000, "max", "inactive_file 100\nactive_file 400", [800]),
        (1000, "max", "inactive_file 100\nactive_file 400\nfile_dirty 30\nfile_writeback 5", [765]),
        (1000, "max", "active_file 900", [1000]),  # the two files are not read at one moment
        ("max", "max", "anon 700", []),
    ],
)
def test_memory_is_free_up_to_either_limit_and_clean_cache_too(tmp_path, most, high, stat, left):
    files = {"max": most, "high": high, "current": 700, "stat": stat}
    files = {f"outer/memory.{name}": text for name, text in files.items()}
    assert list(_memory_under_limits(*groups(tmp_path, files))) == left


def test_the_older_control_groups_limit_memory_too(tmp_path):
    files = {
        "memory/memory.limit_in_bytes": 2**63 - 4096,
        "memory/box/memory.limit_in_bytes": 5000,
        "memory/box/memory.usage_in_bytes": 2000,
        "memory/box/memory.stat": "active_file 1\ntotal_active_file 500\ntotal_dirty 100",
    }
    assert list(_memory_under_limits(*groups(tmp_path, files))) == [3400]


def test_a_limit_above_what_a_container_sees_counts(tmp_path):
    files = {
        "memory/memory.limit_in_bytes": 2**63 - 4096,
        "memory/memory.usage_in_bytes": 2000,
        "memory/memory.stat": "cache 0\nhierarchical_memory_limit 5000",
    }
    assert list(_memory_under_limits(*groups(tmp_path, files))) == [3000]


def test_the_default_memory_limit_is_half_of_the_tightest(monkeypatch):
    monkeypatch.setattr(
        "lawlermoore._solving.resources._memory_under_limits", lambda: [10**15, 4000]
    )
    monkeypatch.setattr(
        "lawlermoore._solving.resources._available_memory", _available_memory.__wrapped__
    )
    assert default_memory_limit() == 2000

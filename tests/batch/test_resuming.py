import contextlib
import errno
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pyarrow.parquet as pq
import pytest
import spacy
from distributed import Client

from spacy_techtext import __version__

FORMATS = Path(__file__).parents[1] / "formats"
COMMAND = [sys.executable, "-m", "spacy_techtext", "annotate", "--preset", "fast"]
TO_PARQUET = "in --to parquet -o out --shard-size 2"
COUNT = 40
DEADLY_COMPONENT = """
import os, spacy

@spacy.Language.component("deadly")
def deadly(doc):
    return os._exit(9) if "S1 " in doc.text else doc
"""
posix_only = pytest.mark.skipif(os.name != "posix", reason="it needs POSIX signals and terminals")


@pytest.fixture
def expected(annotate, corpus, rows):
    """The rows of an undisturbed run."""
    corpus(COUNT, sentences=60)
    assert annotate("in --to parquet -o whole").code == 0
    return rows("whole")


@pytest.fixture
def start():
    """Start a process that is gone, with its children, after the test."""
    started = []

    def heed_interrupts():
        """A shell's background jobs, and their children, start with Ctrl-C ignored."""
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    def popen(command, **options):
        options = {"stderr": subprocess.PIPE, "preexec_fn": heed_interrupts, **options}
        started.append(subprocess.Popen(command, start_new_session=True, text=True, **options))
        return started[-1]

    yield popen
    for process in started:
        with process, contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def shards():
    return sorted(Path("out/documents").glob("*.parquet"))


def workers_of(process):
    return [child for child in psutil.Process(process.pid).children() if "spawn_main" in " ".join(child.cmdline())]


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def in_any_order(tables):
    return {name: sorted(rows, key=lambda row: row["doc_id"]) for name, rows in tables.items()}


@posix_only
@pytest.mark.parametrize("stop", ["Ctrl-C", "kill"])
def test_the_same_command_resumes(annotate, expected, rows, start, stop):
    process = start([*COMMAND, *TO_PARQUET.split(), "--jobs", "2"])
    wait_until(lambda: len(shards()) > 1)
    workers = workers_of(process)
    os.killpg(process.pid, signal.SIGINT) if stop == "Ctrl-C" else process.kill()
    _, err = process.communicate()
    if stop == "Ctrl-C":
        assert (process.returncode, err.splitlines()[-1]) == (
            130,
            "techtext: interrupted; run the same command to resume",
        )
    assert "Traceback" not in err
    assert len(workers) == 2
    wait_until(lambda: all(map(is_gone, workers)))
    assert 0 < len(rows("out")["documents"]) < COUNT
    code, _, err = annotate(TO_PARQUET)
    assert (code, "already there" in err) == (0, True)
    assert in_any_order(rows("out")) == expected


@posix_only
def test_a_dead_worker_is_replaced_while_a_second_run_is_refused(annotate, expected, rows, start):
    process = start([*COMMAND, *TO_PARQUET.split(), "--jobs", "2"])
    wait_until(shards)
    process.send_signal(signal.SIGSTOP)
    assert len(shards()) < COUNT // 2 - 2
    workers_of(process)[0].kill()
    assert annotate(TO_PARQUET).err == "techtext: out: another run is writing to it\n"
    process.send_signal(signal.SIGCONT)
    assert process.wait() == 0
    assert in_any_order(rows("out")) == expected


def test_a_document_that_kills_every_worker_fails_alone(corpus, techtext):
    Path("plugin-1.dist-info").mkdir()
    Path("plugin-1.dist-info/METADATA").write_text("Name: plugin\nVersion: 1\n")
    Path("plugin-1.dist-info/entry_points.txt").write_text("[spacy_factories]\nplugin = plugin\n")
    Path("plugin.py").write_text(DEADLY_COMPONENT)
    nlp = spacy.blank("en")
    nlp.to_disk("deadly")
    nlp.config.merge({"nlp": {"pipeline": ["deadly"]}, "components": {"deadly": {"factory": "deadly"}}}).to_disk(
        "deadly/config.cfg"
    )
    corpus(3)
    result = techtext("annotate", "in", "--pipeline", "deadly", "--jobs", 2, "--shard-size", 2, "--to", "jsonl")
    assert [json.loads(line)["doc_id"] for line in result.stdout.splitlines()] == ["in/000.xml", "in/002.xml"]
    assert (result.returncode, "techtext: in/001.xml: the workers that read it died" in result.stderr) == (1, True)


@posix_only
def test_a_dask_cluster_that_loses_a_worker_gives_the_same_rows(expected, rows, start):
    def forbid_folder(folder):
        """As on another machine, the worker cannot write there."""

        def check(event, arguments):
            if event in ("open", "os.mkdir") and str(arguments[0]).startswith(folder):
                raise FileNotFoundError(folder)

        sys.addaudithook(check)

    dask, quiet = [sys.executable, "-m", "dask"], {"stderr": subprocess.DEVNULL}
    loopback = ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-dashboard"]
    start([*dask, "scheduler", *loopback, "--port", "0", "--scheduler-file", "scheduler.json"], **quiet)
    wait_until(lambda: Path("scheduler.json").exists() and Path("scheduler.json").read_text().endswith("}"))
    address = json.loads(Path("scheduler.json").read_text())["address"]
    Path("elsewhere").mkdir()
    worker = [*dask, "worker", address, *loopback, "--nthreads", "1", "--no-nanny", "--local-directory", "."]
    workers = [start(worker, cwd="elsewhere", **quiet) for _ in range(2)]
    with Client(address, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=120)
    process = start([*COMMAND, *TO_PARQUET.split(), "--scheduler", address])
    wait_until(lambda: len(shards()) > 1)
    workers[0].kill()
    assert len(shards()) < COUNT // 2
    _, err = process.communicate()
    assert process.returncode == 0, err
    assert rows("out") == expected

    # Results for standard output come back through the scheduler, not through a folder that only the client sees.
    with Client(address, set_as_default=False) as client:
        client.run(forbid_folder, str(Path("private").absolute()))
    Path("private").mkdir()
    options = {"stdout": subprocess.PIPE, "env": {**os.environ, "TMPDIR": str(Path("private").absolute())}}
    out, err = start([*COMMAND, "in/00[01].xml", "--to", "jsonl", "--scheduler", address], **options).communicate()
    assert [json.loads(line)["doc_id"] for line in out.splitlines()] == ["in/000.xml", "in/001.xml"], err


@pytest.mark.parametrize("moves", range(1, 8))
def test_a_disk_that_fills_while_a_shard_is_published(annotate, corpus, rows, monkeypatch, moves):
    corpus(4)
    move, allowed = Path.replace, iter(range(moves))

    def move_until_full(path, target):
        if next(allowed, None) is None:
            raise OSError(errno.ENOSPC, "No space left on device")
        return move(path, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", move_until_full)
        code, _, err = annotate(TO_PARQUET)
    assert (code, err.splitlines()[-1]) == (1, "techtext: out: No space left on device; run the same command to resume")
    assert len({len(list(folder.iterdir())) for folder in Path("out").glob("[!.]*")}) <= 1
    assert annotate(TO_PARQUET).code == 0
    assert [row["doc_id"] for row in rows("out")["sentences"]] == [f"in/00{number}.xml" for number in range(4)]


@posix_only
def test_a_write_that_fails_halfway(annotate, corpus, rows, start):
    import resource

    corpus(2)
    Path("in/large.txt").write_text(" ".join(f"{number**7:x}" for number in range(4_000)))
    process = start(
        [*COMMAND, *TO_PARQUET.split()], preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (30_000,) * 2)
    )
    _, err = process.communicate()
    assert (process.returncode, err.splitlines()[-1]) == (
        1,
        "techtext: out: File too large; run the same command to resume",
    )
    assert len(rows("out")["documents"]) == 2
    assert annotate(TO_PARQUET).code == 0
    assert len(rows("out")["documents"]) == 3


def test_a_shard_that_was_half_published_is_done_again(annotate, corpus, rows):
    corpus(4)
    annotate(TO_PARQUET)
    before = rows("out")
    Path("out/spans/part-000000000.parquet").unlink()
    assert re.search(r"Wrote 2 documents .*; 2 already there", annotate(TO_PARQUET).err)
    assert in_any_order(rows("out")) == before


def test_other_settings_are_refused(annotate, corpus):
    corpus(1)
    Path("terms.csv").write_text("form\nsample\n")
    assert annotate("in --to jsonl -o out --lexicon terms.csv").code == 0
    assert "started with another --to;" in annotate("in --to conllu -o out --lexicon terms.csv").err
    assert "started with another --preset;" in annotate("in --to jsonl -o out --lexicon terms.csv", preset="nb").err
    assert annotate("in --to jsonl -o out --lexicon ./terms.csv --set max_depth=5000").code == 0
    Path("terms.csv").write_text("form\nheated\n")
    assert "started with another --lexicon;" in annotate("in --to jsonl -o out --lexicon terms.csv").err


def test_a_change_in_an_included_rule_file_is_refused(annotate, corpus):
    corpus(1)
    Path("main.rules").write_text('include "more.rules"\n')
    Path("more.rules").write_text('rule a: pivot="heated" => frame(one)\n')
    assert annotate("in --to jsonl -o out --rules main.rules").code == 0
    assert annotate("in --to jsonl -o out --rules main.rules").code == 0
    Path("more.rules").write_text('rule a: pivot="heated" => frame(two)\n')
    assert "started with another --rules;" in annotate("in --to jsonl -o out --rules main.rules").err


def test_a_changed_file_is_reported_but_a_touched_one_is_not(annotate, corpus):
    corpus(2)
    annotate(TO_PARQUET)
    os.utime("in/000.xml", (0, 0))
    Path("in/001.xml").write_text("Other.")
    code, _, err = annotate(TO_PARQUET)
    assert (code, "1 already there; 1 failed" in err) == (1, True)
    assert "in/001.xml: it has changed since it was annotated" in err


def test_a_file_that_is_in_the_way_is_kept(annotate, corpus):
    corpus(1)
    annotate("in --to jsonl -o out")
    corpus(2)
    Path("out/part-000000001.jsonl").write_text("Mine.")
    assert "techtext did not write this file" in annotate("in --to jsonl -o out").err
    assert Path("out/part-000000001.jsonl").read_text() == "Mine."


@posix_only
def test_a_progress_bar_on_a_terminal(corpus, start):
    corpus(3)
    ours, theirs = os.openpty()
    start([*COMMAND, *TO_PARQUET.split()], stderr=theirs, env={**os.environ, "TERM": "xterm", "TTY_INTERACTIVE": "1"})
    os.close(theirs)
    shown = b""
    with contextlib.suppress(OSError), os.fdopen(ours, "rb", buffering=0) as terminal:
        while data := terminal.read(4096):
            shown += data
    assert b"100%" in shown
    assert b"Wrote 3 documents" in shown


class TestStoredFolder:
    """tests/formats/output-1 is what release 0.1.0 wrote for the invented input beside it."""

    @pytest.fixture
    def again(self, annotate):
        source = (FORMATS / "output-1.input.jsonl").read_bytes()
        return lambda folder: annotate(f"- --to parquet --tokens -o {folder}", stdin=source, preset="science")

    @pytest.fixture(autouse=True)
    def stored(self, in_own_folder):
        shutil.copytree(FORMATS / "output-1", "out")

    def change_settings(self, change):
        path = Path("out/.techtext/settings.json")
        content = json.loads(path.read_text())
        change(content)
        path.write_text(json.dumps(content))

    def test_its_columns_keep_their_names_and_positions(self, again):
        assert again("new").code == 0
        stored = sorted(Path("out").glob("*/*.parquet"))
        assert len(stored) == 5
        gained_fields = {"spans": ["entry", "quantity"], "frames": ["roles"]}
        for path in stored:
            old, new = pq.read_schema(path), pq.read_schema("new" / path.relative_to("out"))
            assert new.names[: len(old)] == old.names
            changed = [field.name for field in old if field.type != new.field(field.name).type]
            assert changed == gained_fields.get(path.parent.name, [])

    def test_it_is_not_resumed_with_tables_of_another_schema(self, again):
        before = {path: path.read_bytes() for path in Path("out").glob("*/*.parquet")}
        self.change_settings(lambda content: content["settings"].update({"version of spacy-techtext": __version__}))
        assert "out: it was started with another version of spacy-techtext; use the same again" in again("out").err
        assert {path: path.read_bytes() for path in Path("out").glob("*/*.parquet")} == before

    def test_a_later_version_is_refused(self, again):
        self.change_settings(lambda content: content.update(version=3))
        assert "out has format version 3" in again("out").err

"""Fetch the public data sets, or take them from a folder or an archive that you have.

Files are recognised by their hashes in benchmarks/sets, whatever they are called where they are found, and
no other file is kept. A set gets an expected.csv unless it has one. Exits 1 if a file is still missing.
"""

import argparse
import csv
import gzip
import hashlib
import http.client
import io
import shutil
import sys
import tarfile
import tempfile
import zipfile
import zlib
from collections import defaultdict
from contextlib import suppress
from pathlib import Path
from urllib.request import urlopen

from runs import DATA, HERE

CATALOGUE = HERE / "sets"
LARGEST_FILE = 4 * 2**20
PATIENCE = 60
"""The seconds for which a server may be silent."""
DAMAGED = (OSError, EOFError, zlib.error, tarfile.TarError, zipfile.BadZipFile, http.client.HTTPException)

GITHUB = "https://github.com/{}/archive/{}.tar.gz"
MCC = "https://yanntm.github.io/pnmcc-models-2021/INPUTS/{}.tgz"
COLLECTION = [
    GITHUB.format("ScheduleOpt/optalcp-benchmarks", revision)
    for revision in ("3f2b73f929fdacee1a13753e44bf3f2fc7f6acd8", "HEAD")
]
LAGS = [GITHUB.format("ptal/kobe-scheduling", "HEAD")]
CELLS = [
    GITHUB.format(repository, "HEAD")
    for repository in (
        *(f"PNOptimizer/{name}" for name in ("PNQL", "NewHDesign", "AnytimeSearch", "Astar_PNtreap")),
        *(f"huang-njust/{name}" for name in ("RCM_Scheduling", "schedule", "anytimeSearch", "supervisor")),
    )
]


def addresses(name, file):
    """The archives in which a file of a set is published, the likeliest first."""
    if name == "mcc":
        return [MCC.format(Path(file).stem)]
    return {"cells": CELLS, "families/lags": LAGS}.get(name, COLLECTION)


def digest(content):
    """Half of a SHA-256 of the words on each line. Copies differ in their spaces and their line ends."""
    lines = (b" ".join(line.split()) for line in content.splitlines())
    return hashlib.sha256(b"\n".join(filter(None, lines))).hexdigest()[:32]


def catalogue():
    """For each set, a row for each file: its name, its hash, and what is known of its answer."""
    sets = {}
    for table in sorted(CATALOGUE.rglob("*.csv")):
        with table.open(encoding="utf-8", newline="") as file:
            sets[table.relative_to(CATALOGUE).with_suffix("").as_posix()] = list(csv.DictReader(file))
    return sets


def contents(source):
    """The content of each file in a folder, in an archive, or in the archive at an address."""
    if source.startswith(("http://", "https://")):
        with urlopen(source, timeout=PATIENCE) as reply, tempfile.TemporaryFile() as download:
            shutil.copyfileobj(reply, download)
            yield from _members(download)
    elif Path(source).is_dir():
        for path in filter(Path.is_file, sorted(Path(source).rglob("*"))):
            with suppress(OSError), path.open("rb") as file:
                yield _read(file)
    else:
        with Path(source).open("rb") as file:
            yield from _members(file)


def _members(file):
    is_zip = zipfile.is_zipfile(file)
    file.seek(0)
    if is_zip:
        with zipfile.ZipFile(file) as archive:
            yield from (_read(archive.open(member)) for member in archive.infolist())
    else:
        with tarfile.open(fileobj=file, mode="r|*") as archive:
            yield from (_read(archive.extractfile(member)) for member in archive if member.isfile())


def _read(file):
    content = file.read(LARGEST_FILE)
    if content.startswith(b"\x1f\x8b"):
        with suppress(*DAMAGED):
            return gzip.GzipFile(fileobj=io.BytesIO(content)).read(LARGEST_FILE)
    return content


def store(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.partial")
    partial.write_bytes(content)
    partial.replace(path)


def expected_table(rows):
    columns, text = [column for column in rows[0] if column != "hash"], io.StringIO()
    table = csv.DictWriter(text, columns, extrasaction="ignore", lineterminator="\n")
    table.writeheader()
    table.writerows(row for row in rows if any(row[column] for column in columns[1:]))
    return text.getvalue().encode()


def fetch(sets, data, sources=()):
    """Fill the folders of these sets. Return the names of the files that are still missing, by set."""
    wanted = defaultdict(list)
    for name, rows in sets.items():
        for row in rows:
            path = data / name / row["file"]
            if not path.is_file() or digest(path.read_bytes()) != row["hash"]:
                wanted[row["hash"]].append((name, row["file"]))

    def published():
        return [address for files in wanted.values() for file in files for address in addresses(*file)]

    for source in dict.fromkeys(sources or published()):
        if wanted and (sources or source in published()):
            print(f"reading {source}", file=sys.stderr)
            for content in _until_failure(source):
                for name, file in wanted.pop(digest(content), ()):
                    store(data / name / file, content)
    missing = {name: [] for name in sets}
    for files in wanted.values():
        for name, file in files:
            missing[name].append(file)
    for name, rows in sets.items():
        if len(missing[name]) < len(rows) and not (data / name / "expected.csv").exists():
            store(data / name / "expected.csv", expected_table(rows))
    return missing


def _until_failure(source):
    try:
        yield from contents(source)
    except DAMAGED as error:
        print(f"cannot read {source}: {error}", file=sys.stderr)


def main(arguments=None):
    known = catalogue()
    groups = list(dict.fromkeys(name.partition("/")[0] for name in known))
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", metavar="SET", help=f"{', '.join(groups)}, or families/NAME")
    parser.add_argument("--data", type=Path, default=DATA, help="where the sets go")
    parser.add_argument(
        "--from",
        dest="sources",
        action="append",
        metavar="SOURCE",
        help="look only in this folder, zip or tar archive, or address of one; may be repeated",
    )
    options = parser.parse_args(arguments)
    if unknown := [name for name in options.sets if name not in (*known, *groups)]:
        parser.error(f"unknown set '{unknown[0]}'; choose from {', '.join(groups)}")
    chosen = set(options.sets or groups)
    sets = {name: rows for name, rows in known.items() if chosen & {name, name.partition("/")[0]}}
    try:
        missing = fetch(sets, options.data, options.sources)
    except OSError as error:
        sys.exit(f"cannot use {error.filename}: {error.strerror}")
    for name, files in missing.items():
        lacking = f"; found no file with the hash of {files[0]}" if files else ""
        others = f", nor of {len(files) - 1} more" if files[1:] else ""
        print(f"{options.data / name}: {len(sets[name]) - len(files)} of {len(sets[name])}{lacking}{others}")
    return 1 if any(missing.values()) else 0


if __name__ == "__main__":
    sys.exit(main())

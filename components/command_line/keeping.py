"""`oneprice datasets`, `backup`, `restore` and `shortcut`. Whoever can run these owns all that is stored."""

import argparse
import os
import sys
from datetime import date, datetime
from pathlib import Path

import pandas as pd

from components.command_line import shortcut
from engine.core.wording import count
from engine.datasets import all_uploads, catalogue, is_ready
from engine.datasets.deleting import ANYBODY
from engine.datasets.studies import travelling
from engine.datasets.studies.store import histories
from engine.datasets.uploads import damage
from engine.errors import InputError
from engine.export import to_csv
from engine.files import patiently, writing_atomically


def _listing() -> pd.DataFrame:
    library = [
        (e.id, "library", e.about.title, e.extent, "ready" if is_ready(e.id) else "downloads when opened")
        for e in catalogue()
    ]
    uploads = [
        (
            u.id,
            "upload",
            u.label,
            f"{count(u.markets, 'market')} · {u.frequency} · {u.start} to {u.end}",
            "damaged" if damage(u.id) else f"saved {u.saved[:10]}",
        )
        for u in all_uploads()
    ]
    studies = [
        (h.latest.id, "study", h.name, f"version {len(h.steps)}", f"saved {h.latest.saved[:10]}")
        for h in histories(ANYBODY)
    ]
    return pd.DataFrame([*library, *uploads, *studies], columns=["id", "kind", "title", "extent", "state"])


def datasets(flags: argparse.Namespace) -> None:
    if flags.delete is None:
        sys.stdout.write(to_csv(_listing()))
        return
    from components.server.own_work import erase

    titles = {upload.id: upload.title for upload in all_uploads()}
    studies = {name: history.name for history in histories(ANYBODY) for name in history.ids}
    if flags.delete in studies:
        erase(flags.delete)
        print(f"Deleted the study “{studies[flags.delete]}”, with all its versions. Its sources stay.")
        return
    if flags.delete not in titles:
        raise InputError(f"There is no upload “{flags.delete}”. `oneprice datasets` lists their ids.")
    erase(flags.delete)
    print(f"Deleted “{titles[flags.delete]}”, its original files and everything computed from it.")


def back_up(flags: argparse.Namespace) -> None:
    from components.sharing import archives, backup

    path = Path(flags.file or ".")
    path = path / f"oneprice-backup-{date.today()}.zip" if path.is_dir() else path
    if path.exists() and not archives.holds(path, backup.MANIFEST):
        raise InputError(f"“{path}” exists and is not a backup, so it was left alone. Choose another name.")
    aside = path.with_name(f"{path.stem}-{datetime.now():%Y%m%d-%H%M%S}{path.suffix}")
    with writing_atomically(aside) as file:
        written = backup.write(file, all_uploads(), everything=True, histories=histories(ANYBODY))
    spared = bool(written.damaged) and path.exists() and backup.holds_better(path, written)
    if not spared:
        patiently(lambda: os.replace(aside, path))
    print(f"Backed up {written.contents} to {aside if spared else path}")
    if written.damaged:
        better = f" “{path}” has a whole copy of some of it, and was left as it is: restore it." * spared
        raise InputError(written.faults + better)


def restore(flags: argparse.Namespace) -> int:
    from components.sharing import archives, backup, replication

    path = archives.existing(flags.file)
    if archives.holds(path, replication.MANIFEST):
        print(f"Restored. Start One Price and add this to its address: {replication.restore(path, None)}")
        return 0
    if path.is_file() and archives.holds(path, travelling.MEMBER):
        print(f"Restored the study {travelling.import_study(path.read_bytes(), None)}")
        return 0
    if not archives.holds(path, backup.MANIFEST):
        raise InputError(f"“{path}” is not a whole One Price backup or replication zip.")
    restored = backup.restore(path, None, trusted=True)
    if not restored.whole:
        raise InputError(restored.said)
    print(restored.said)
    return 0


def make_shortcut(flags: argparse.Namespace) -> None:
    print(f"Double-click this to start One Price: {shortcut.create(flags.folder)}")

"""A bounded cache of bytes: on disk, or in Redis with the disk to fall back on. Losing it loses only time."""

import hashlib
import logging
import os
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache, lru_cache
from pathlib import Path
from typing import IO, Any

from filelock import FileLock
from flask_caching.backends.filesystemcache import FileSystemCache

from components.server.hosting.config import config
from engine.datasets import is_study_id, is_upload_id
from engine.files import home

log = logging.getLogger(__name__)
REDIS_RETRY_SECONDS = 10
REDIS_KEEP_SECONDS = 30 * 24 * 3600
LOCK_WAIT_SECONDS = 120


class _Checksummed:
    """Replaces the backends' pickling: an entry is its digest and its bytes, and a damaged one is a miss."""

    def dumps(self, value: bytes) -> bytes:
        return hashlib.sha256(value).digest() + value

    def loads(self, entry: bytes | None) -> bytes | None:
        return entry[32:] if entry and hashlib.sha256(entry[32:]).digest() == entry[:32] else None

    def dump(self, value: bytes, file: IO[bytes]) -> None:
        file.write(self.dumps(value))

    def load(self, file: IO[bytes]) -> bytes | None:
        return self.loads(file.read())


class _DiskCache(FileSystemCache):
    """Bounded by size rather than by count, dropping what was read longest ago."""

    serializer: Any = _Checksummed()

    def __init__(self, folder: Path, max_bytes: float) -> None:
        super().__init__(str(folder), threshold=0, default_timeout=0)
        self.folder, self.max_bytes = folder, max_bytes
        self._unswept = max_bytes

    def get(self, key: str) -> Any:
        with suppress(OSError):
            os.utime(self._get_filename(key))
        return super().get(key)

    def store(self, key: str, value: bytes) -> bool:
        self.folder.mkdir(parents=True, exist_ok=True)
        if len(value) > self.max_bytes / 2:
            return False
        self._unswept += len(value)
        if self._unswept > self.max_bytes / 20:  # listing the folder at every write would be slow
            self._sweep(room=len(value) + self.max_bytes / 20)
        if self.set(key, value):
            return True
        self._sweep(room=0, abandoned_after=0)  # the backend leaves its half-written file on a full disk
        return False

    def _sweep(self, room: float, abandoned_after: float = 600) -> None:
        self._unswept = 0
        entries = []
        for entry in os.scandir(self.folder):
            with suppress(OSError):
                status = entry.stat()
                if not entry.name.endswith(self._fs_transaction_suffix):
                    entries.append((status.st_mtime, status.st_size, entry.path))
                elif time.time() - status.st_mtime >= abandoned_after:
                    os.unlink(entry.path)
        excess = sum(size for _, size, _ in entries) + room - self.max_bytes
        for _, size, path in sorted(entries):
            if excess <= 0:
                break
            with suppress(OSError):
                os.unlink(path)
            excess -= size


class Cache:
    def __init__(self, folder: Path, max_bytes: float, redis_url: str = "") -> None:
        self._folder, self._max_bytes = folder, max_bytes
        self._disk: _DiskCache | None = None
        with suppress(OSError):
            self._disk = _DiskCache(folder / "entries", max_bytes)
        self._redis = _redis_backend(redis_url) if redis_url else None
        self._redis_down_until = 0.0

    def get(self, key: str) -> bytes | None:
        return self._ask_redis(lambda redis: redis.get(key)) or (self._disk.get(key) if self._disk else None)

    def set(self, key: str, value: bytes, about: str = "") -> bool:
        """False if it could not be kept, as on a full disk. `about` is the id of the dataset behind it."""
        try:
            self.note(key, about)
            if self._ask_redis(lambda redis: redis.set(key, value)):
                return True
            return self._disk is not None and self._disk.store(key, value)
        except OSError:
            return False

    def note(self, key: str, about: str) -> None:
        """Record that `key` names something computed from an upload or a study, to be deleted with it."""
        if is_upload_id(about) or is_study_id(about):
            ledger = self._folder / "derived" / about
            ledger.parent.mkdir(parents=True, exist_ok=True)
            with ledger.open("a", encoding="utf-8") as file:
                file.write(key + "\n")

    def forget(self, about: str) -> list[str]:
        """Drop every entry that was computed from an upload, and return the keys noted for it."""
        ledger = self._folder / "derived" / about
        keys = list(dict.fromkeys(ledger.read_text("utf-8").splitlines())) if ledger.is_file() else []
        self._ask_redis(lambda redis: redis.delete_many(*keys))
        if self._disk:
            for key in keys:
                self._disk.delete(key)
        ledger.unlink(missing_ok=True)
        return keys

    @contextmanager
    def only_one(self, kind: str, key: str) -> Iterator[None]:
        """Let one thread or process at a time work on a key, so that the others find its result cached.

        Keys share 4,096 lock files per `kind`, so work under one lock may take another only of another kind.
        """
        with ExitStack() as held:
            with suppress(OSError):  # with no lock (a full disk, a long wait) the work is merely repeated
                lock = FileLock(self._folder / "locks" / f"{kind}-{key[:3]}", timeout=LOCK_WAIT_SECONDS)
                held.enter_context(lock.acquire(poll_interval=0.01))
            yield

    def _ask_redis(self, question: Callable[[Any], Any]) -> Any:
        if self._redis is None or time.monotonic() < self._redis_down_until:
            return None
        from redis import RedisError

        try:
            return question(self._redis)
        except RedisError as failure:
            log.warning("Redis is not answering (%s); using the disk cache.", failure)
            self._redis_down_until = time.monotonic() + REDIS_RETRY_SECONDS
            return None


def _redis_backend(url: str) -> Any:
    import redis
    from flask_caching.backends.rediscache import RedisCache

    client = redis.Redis.from_url(url, socket_timeout=2, socket_connect_timeout=1)
    backend: Any = RedisCache(host=client, default_timeout=REDIS_KEEP_SECONDS, key_prefix="oneprice:")
    backend.serializer = _Checksummed()
    return backend


_cache_for = lru_cache(maxsize=1)(Cache)


def shared_cache() -> Cache:
    return _cache_for(home() / "cache", config().cache_mb * 1e6, config().redis_url)


@cache
def code_version(package: str) -> str:
    """A digest of a package's source, so that changed code never meets the old code's cached output."""
    digest = hashlib.sha256()
    for path in sorted((Path(__file__).parents[2] / package).rglob("*.*")):
        if path.suffix in (".py", ".json", ".toml", ".npz", ".csv"):  # tables of critical values too
            digest.update(path.read_bytes())
    return digest.hexdigest()


def digest_key(*parts: Any) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:40]

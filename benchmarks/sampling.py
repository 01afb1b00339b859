"""The command line of a benchmark that draws many histories of several kinds."""

import argparse
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

K = TypeVar("K")


@dataclass(frozen=True)
class Sampling:
    samples: int = 200
    first: int = 1000  # seeds below this one were used in choosing the methods
    only: tuple[str, ...] = ()

    @classmethod
    def asked(cls, description: str | None) -> "Sampling":
        parser = argparse.ArgumentParser(description=description)
        parser.add_argument("only", nargs="*", help="the beginnings of the kinds' names; all by default")
        parser.add_argument("--samples", type=int, default=cls.samples)
        parser.add_argument("--first", type=int, default=cls.first, help="the first seed")
        given = parser.parse_args()
        return cls(given.samples, given.first, tuple(given.only))

    def of(self, kinds: Mapping[str, K]) -> Iterator[tuple[str, K, list[np.random.Generator]]]:
        """Each chosen kind, with a generator for each of its samples."""
        for name, kind in kinds.items():
            if name.startswith(self.only or ""):
                seeds = range(self.first, self.first + self.samples)
                yield name, kind, [np.random.default_rng([seed, *name.encode()]) for seed in seeds]

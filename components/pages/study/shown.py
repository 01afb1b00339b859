"""The study that a link shows, as far as it can be opened."""

from dataclasses import dataclass
from functools import cached_property

from components.link import Address
from components.studies.saving import built_of, dataset_of, own_history, study_of
from engine.datasets.studies.building import Built
from engine.datasets.studies.store import History
from engine.datasets.studies.study import Study


@dataclass
class Shown:
    address: Address

    @property
    def id(self) -> str:
        return dataset_of(self.address)

    @cached_property
    def study(self) -> Study:
        return study_of(self.id)

    @cached_property
    def history(self) -> History | None:
        """None unless it is the visitor's own."""
        return own_history(self.id)

    @cached_property
    def built(self) -> Built:
        """Raises InputError if a source is missing."""
        return built_of(self.study, self.id)

    def url(self, path: str, **parameters: str) -> str:
        return Address(path, {"data": self.id, **parameters}).url

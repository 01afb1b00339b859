"""How sure a lead must be before it is claimed."""

from typing import Literal

from engine.core.settings import setting
from engine.models.relations.lags_and_pairs import RelationSettings


class Inference(RelationSettings):
    errors: Literal["robust", "classical"] = setting(
        "robust",
        "Standard errors",
        "Classical errors find too many leaders when calm and wild years alternate.",
        labels={"robust": "allow for calm and wild years (HC3)", "classical": "classical"},
    )
    fdr: float = setting(
        0.05, "False discovery rate", "The share of the links found that may be due to luck.", gt=0, le=0.5
    )

"""Refusals. Their messages are written for the historian and are shown as they stand."""


class InputError(ValueError):
    """Input that One Price refuses, with a message that names the cause."""


class SettingError(InputError):
    """One setting that cannot be used. A link falls back to that setting's default."""

    def __init__(self, name: str, problem: str) -> None:
        super().__init__(name, problem)
        self.name = name
        self.problem = problem

    def __str__(self) -> str:
        return f"{self.name}: {self.problem}"

from dataclasses import dataclass, field


@dataclass
class Notes:
    """What an import has to tell, sorted by whether it was done."""

    # What the import does, and its user may not expect.
    warnings: list[str] = field(default_factory=list)
    # What it leaves as it was, though the file says otherwise.
    passed_over: list[str] = field(default_factory=list)

    def __iadd__(self, other: "Notes") -> "Notes":
        self.warnings += other.warnings
        self.passed_over += other.passed_over
        return self

    @property
    def all(self) -> list[str]:
        return self.warnings + self.passed_over

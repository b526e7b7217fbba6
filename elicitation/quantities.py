"""What the numbers of a question are: probabilities or frequencies, and within what range."""

import math
from dataclasses import dataclass

from engine.notation import in_everyday_terms, read_frequency, read_quantity, ways_to_write
from engine.study.values import is_within


@dataclass(frozen=True)
class Quantity:
    range: tuple[float, ...] | None = None
    unit: str | None = None

    @property
    def kind(self) -> str:
        """The key of a rating in numbers."""
        return "frequency" if self.unit else "probability"

    @property
    def examples(self) -> str:
        """Ways to write a number, which the range would take."""
        if not self.range:
            return ways_to_write(self.unit)
        middle = float(f"{math.prod(map(math.sqrt, self.range)):.2g}")
        return f"{middle:g} or {self.in_words(middle)}"

    @property
    def range_in_words(self) -> str:
        """With the ends in figures too, since the words are rounded."""
        if not self.range:
            return ""
        low, high = self.range
        figures = f"{low:.12g} to {high:.12g} {self.unit or ''}".strip()
        return f"from {self.in_words(low)} to {self.in_words(high)} ({figures})"

    def in_words(self, value: float) -> str:
        return in_everyday_terms(value, self.unit)

    def read(self, typed: str) -> float:
        """Raises ValueError with a sentence for the expert."""
        number = read_frequency(typed, self.unit) if self.unit else read_quantity(typed)
        if number > 1 and not self.unit:
            raise ValueError(f"“{typed}” is more than certain. Write it like {self.examples}.")
        if self.range and not is_within(number, self.range):
            raise ValueError(
                f"“{typed}” is outside this question's range, which runs {self.range_in_words}. "
                "If you think that the range is wrong, tell the study's lead."
            )
        return number


ANY_PROBABILITY = Quantity()

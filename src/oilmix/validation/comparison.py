"""One row of ``oilmix validate``: a published value beside ours."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Comparison:
    """``tolerance`` is absolute, in ``unit``; ``bound`` says on which side it applies."""

    source: str
    quantity: str
    published: float
    ours: float
    tolerance: float
    unit: str = ""
    bound: Literal["both", "at most", "at least"] = "both"

    @property
    def passed(self) -> bool:
        """Whether our value lies within the tolerance. NaN never does."""
        low = self.bound == "at most" or self.ours >= self.published - self.tolerance
        high = self.bound == "at least" or self.ours <= self.published + self.tolerance
        return bool(low and high)

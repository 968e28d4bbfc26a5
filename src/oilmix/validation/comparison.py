"""One row of ``oilmix validate``: a published value beside ours."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Comparison:
    """``tolerance`` is absolute, in ``unit``; ``bound`` says on which side it applies.

    With the bound "none" the row is a score that has no tolerance.
    """

    source: str
    quantity: str
    published: float
    ours: float
    tolerance: float
    unit: str = ""
    bound: Literal["both", "at most", "at least", "none"] = "both"

    @property
    def passed(self) -> bool:
        """Whether our value lies within the tolerance. NaN never does."""
        low = self.bound in ("at most", "none") or self.ours >= self.published - self.tolerance
        high = self.bound in ("at least", "none") or self.ours <= self.published + self.tolerance
        return bool(low and high)

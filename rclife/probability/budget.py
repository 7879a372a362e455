"""What a method that works to a target may spend, and what it has spent."""

from dataclasses import dataclass

from rclife.probability.chunks import USUAL_SECONDS, Workload

# In a run in time, the rows that decide nothing get this share of the usual seconds. A history has
# hundreds, and its earliest are the rarest.
_LESSER_SHARE = 0.5


@dataclass
class Budget:
    """Its amounts are nominal CPU seconds, or evaluations where those are `counted`."""

    total: float
    # The part of it up to which rows that decide no verdict are worked on.
    lesser: float
    counted: bool = False
    spent: float = 0.0
    # Whether verdicts rest on its estimates, as they do not on those without the observations.
    judged: bool = True

    @classmethod
    def of(cls, workload: Workload, evaluations: int | None = None, share: float = 1.0) -> "Budget":
        """Return a share of the evaluations that a case gives, or else of the usual seconds."""
        if evaluations:
            count = max(int(share * evaluations), 1)
            return cls(count, count, counted=True)
        return cls(share * workload.budget_seconds, share * _LESSER_SHARE * USUAL_SECONDS)

    @property
    def left(self) -> float:
        return self.total - self.spent

    def spend(self, evaluations: float, seconds: float) -> None:
        """Note some evaluations, and the nominal seconds that they took."""
        self.spent += evaluations if self.counted else seconds

    def affords(self, amount: float, each: float) -> int:
        """Return the evaluations that an amount pays for, at `each` seconds."""
        return max(int(amount if self.counted else amount / each), 0)

    def __str__(self) -> str:
        unit = "evaluations" if self.counted else "nominal CPU seconds"
        return f"{self.total:,.0f} {unit}"

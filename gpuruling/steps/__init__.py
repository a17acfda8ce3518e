"""All that an algorithm sees of a graph. Each step tells a ledger what it did, which is how costs are counted."""

from .bulk import FEW_HOPS, BulkSteps, Ranks

__all__ = ["FEW_HOPS", "BulkSteps", "Ranks"]

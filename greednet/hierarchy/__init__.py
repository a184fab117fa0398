"""The α-path from a fitted partition to one cluster: its Pareto front, leaf order and cuts."""

from .tree import CoHierarchy, Hierarchy, Level

__all__ = ["CoHierarchy", "Hierarchy", "Level"]

"""Where release 0.1.0 had what is now in `grid.hierarchy`."""

from flexdesk_conflicts.grid.hierarchy import JOINT, Hierarchy, Node, Path, name_key

__all__ = ["JOINT", "Hierarchy", "Node", "Path", "name_key"]

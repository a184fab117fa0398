"""How far two partitions agree: joined by node, scored, and tabulated."""

"""The flags that say how INPUT is read."""

import argparse

from greednet.core.options import FORMATS


def add_reading_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading", "By default, worked out from the file.")
    add, switch = group.add_argument, argparse.BooleanOptionalAction
    either = group.add_mutually_exclusive_group().add_argument
    for flag, value, meaning in (
        ("--directed", True, "each edge runs from its source to its target"),
        ("--undirected", False, "edges have no direction"),
    ):
        either(flag, dest="directed", action="store_const", const=value, help=meaning)
    add("--bipartite", action=switch, help="sources and targets are two kinds of node")
    add("--format", type=str.lower, choices=FORMATS, metavar="NAME", help=", ".join(FORMATS))
    add("--source", metavar="COLUMN", help="the column of sources: a name, or a number from 1")
    add("--target", metavar="COLUMN", help="the column of targets")
    add(
        "--nodes",
        metavar="FILE",
        help="a table with a row for each node, joined by its id column: their attributes, and "
        "nodes without edges",
    )
    add("--skip-missing", action="store_true", default=None, help="skip rows that lack an end")
    add("--header", action=switch, help="the first row names the columns")
    add("--delimiter", metavar="CHAR", help="a character, several such as ::, tab or space")
    add("--decimal", choices=(".", ","), metavar="CHAR", help="the decimal mark: . or ,")
    add("--comments", metavar="CHARS", help="the characters that begin a comment; '' for none")
    add("--encoding", metavar="NAME", help="the text's encoding, such as cp1251")
    add("--sheet", metavar="NAME", help="a workbook's sheet: a name, or a number from 1")
    add("--member", metavar="NAME", help="a file in an archive, or an array in .npz or .mat")

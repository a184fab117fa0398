"""Graphs and tables of results, written for other programs."""

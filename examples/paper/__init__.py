"""The parts of `reproduce_paper.py`: each experiment fits, draws, and returns its findings."""
